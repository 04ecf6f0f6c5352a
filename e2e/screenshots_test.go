package e2e

import (
	"flag"
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var screenshots = flag.String("screenshots", "", "save a picture of every page, and the printed report, in this folder")

func (b tab) save(name string, picture chromedp.Action[[]byte]) {
	if *screenshots != "" {
		data, err := chromedp.Run(b.ctx, picture)
		require.NoError(b.t, err)
		require.NoError(b.t, os.WriteFile(filepath.Join(*screenshots, name), data, 0o600))
	}
}

func TestEveryPageFitsItsScreen(t *testing.T) {
	t.Parallel()
	b, empty := openBrowser(t), serve(t, "--data", t.TempDir()).ready()
	s := &service{grpc: freeAddress(t), http: freeAddress(t)}
	s.process = launch(t, []string{"SCUTE_FEED_PAUSE=0s"}, scute, "demo", "--feed", "--grpc", s.grpc, "--http", s.http)
	s.says("the season has reached today")
	s.run("load", "scallop")
	takes, err := filepath.Abs("../examples/starter/takes.csv")
	require.NoError(t, err)
	site := "http://" + s.http
	for screen, width := range map[string]int64{"desktop": 1280, "phone": 375} {
		b.do(chromedp.EmulateViewport(width, 720))
		for name, address := range map[string]string{
			"empty": "http://" + empty.http, "overview": site, "stock": site + "/stocks/" + stock, "stock-observed": site + "/stocks/synthetic-green",
			"fishery": site + "/fisheries/synthetic-gillnet", "what-if": site + "/what-if?stock=synthetic-green&amount=200&unit=deaths", "upload": site + "/upload",
			"records": site + "/records?kind=limit&stock=synthetic-green",
		} {
			if b.do(chromedp.Navigate(address)); name == "upload" {
				b.choose("fishery", "tilefish")
				b.do(chromedp.SetUploadFiles(chromedp.CSS("#field-file"), []string{takes}))
				b.shows("#reading", "Not stored yet")
			} else if evaluate[bool](b, `!!document.getElementById("live")`) {
				b.shows("#live", "Live")
			}
			assert.LessOrEqual(t, evaluate[int64](b, "document.documentElement.scrollWidth"), width, "%s on a %s", name, screen)
			b.save(name+"-"+screen+".png", chromedp.FullScreenshot(100))
		}
	}
	b.do(chromedp.EmulateViewport(375, 720), chromedp.Navigate(site+"/stocks/"+stock), chromedp.Click(chromedp.CSS("#rules td:nth-of-type(6) button")))
	b.shows(":popover-open", "Source: Curtis & Moore")
	b.save("working-phone.png", chromedp.CaptureScreenshot())
	report := filepath.Join(t.TempDir(), "report.html")
	s.run("assess", "scallop", "--report", report)
	b.do(chromedp.Navigate("file://" + report))
	b.shows("main", "Within limits.*101.78.*Methods.*References.*Bootstrap seed")
	b.save("report.pdf", chromedp.PrintToPDF())
}
