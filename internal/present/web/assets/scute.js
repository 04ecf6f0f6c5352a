// Pages work without this. It keeps them live, and keeps an upload's file between its steps.
"use strict";

async function load(address, options) {
  const response = await fetch(address, options);
  if (response.status === 401) location.reload();
  return { ok: response.ok, page: new DOMParser().parseFromString(await response.text(), "text/html") };
}

// Replaces an element's content, and keeps what the reader had open or in focus.
function swap(old, fresh) {
  const ids = (selector) => [...old.querySelectorAll(selector)].map((e) => e.id);
  const controls = () => [...old.querySelectorAll("a, button, summary, select")];
  const name = (e) => e.id || e.getAttribute("popovertarget") || e.getAttribute("download") || e.getAttribute("href") || e.textContent;
  const focused = old.contains(document.activeElement) && name(document.activeElement);
  const unfolded = ids("details[open]"), shown = ids(":popover-open");
  old.replaceChildren(...fresh.childNodes);
  unfolded.forEach((id) => document.getElementById(id)?.setAttribute("open", ""));
  shown.forEach((id) => document.getElementById(id)?.showPopover());
  controls().find((e) => name(e) === focused)?.focus({ preventScroll: true });
}

function follow(light) {
  const main = document.querySelector("main");
  let events, watchdog, busy, again, shown = main.innerHTML;
  const say = (live) => {
    if (light.className === (live ? "on" : "off")) return;
    light.className = live ? "on" : "off";
    light.textContent = live ? "Live" : "Not updating since " + new Date().toLocaleTimeString();
  };
  async function refresh() {
    if ((again = busy)) return;
    busy = true;
    try {
      const { ok, page } = await load(location.href);
      const fresh = page.querySelector("main");
      if (ok && fresh.innerHTML !== shown) {
        shown = fresh.innerHTML;
        swap(main, fresh);
      }
      again ||= !ok;
      say(ok && events.readyState === EventSource.OPEN);
    } catch {
      again = true;
      say(false);
    }
    setTimeout(() => {
      busy = false;
      if (again) refresh();
    }, 500);
  }
  // A hidden tab lets go, since a browser allows few connections to one host.
  function connect() {
    events?.close();
    clearTimeout(watchdog);
    if (document.hidden) return;
    const expect = (seconds) => {
      clearTimeout(watchdog);
      watchdog = setTimeout(() => { say(false); connect(); refresh(); }, 1000 * seconds);
    };
    events = new EventSource(light.dataset.events);
    events.addEventListener("changed", () => { expect(40); refresh(); });
    events.addEventListener("pulse", () => expect(40));
    events.onerror = () => { say(false); expect(3); };
    expect(40);
  }
  document.addEventListener("visibilitychange", connect);
  connect();
}

function guide(form) {
  const reading = document.getElementById("reading");
  let latest = 0;
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const mine = ++latest;
    reading.setAttribute("aria-busy", "true");
    try {
      const { page } = await load(form.action, { method: "POST", body: new FormData(form, event.submitter) });
      if (mine === latest) swap(reading, page.getElementById("reading") ?? page.querySelector("main"));
    } catch {
      reading.textContent = "The file could not be sent. If it has changed on disk, choose it again. Sending it twice never counts it twice.";
    }
    reading.removeAttribute("aria-busy");
  });
  document.addEventListener("change", (event) => {
    // Another file or kind has other columns.
    if (["file", "kind", "sheet", "header_row"].includes(event.target.name)) reading.replaceChildren();
    if (form.elements.file.files.length > 0) form.requestSubmit();
  });
  reading.setAttribute("aria-live", "polite");
}

const light = document.getElementById("live"), upload = document.getElementById("upload");
if (light) follow(light);
if (upload) guide(upload);
