package ledger

import (
	"cmp"
	"crypto/rand"
	"slices"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// redactionPlan is a redaction that has been asked for. No fault or note about it may quote a value or an id.
type redactionPlan struct {
	*scutev1.RedactRequest
	// history is that of the one record named, or 0.
	history uint32
	// picked is the detail by which takes are picked, or none.
	picked, details records.Details
	target          target
}

// planRedaction checks a redaction, and tells what it would hide and what it would leave. It revises no record.
func (d *draft) planRedaction(c check.Checker) {
	plan := d.readRedaction(c)
	if len(c.Faults()) > 0 {
		return
	}
	picked, hidden, inID, inText := 0, 0, 0, 0
	values := map[string]bool{}
	for history := uint32(1); history <= d.stored.histories.length; history++ {
		if plan.history != 0 && history != plan.history {
			continue
		}
		found := d.stored.effectOf(plan, history)
		for _, value := range found.values {
			values[value] = true
		}
		picked += btoi(found.picked)
		hidden += btoi(found.hides)
		inID += btoi(found.inID)
		inText += btoi(found.inText)
	}
	if picked == 0 {
		c.Failf(plan.picked.String(), `no stored take has it; "scute export takes" shows how it is spelled`)
		d.refusal().Missing = true
		return
	}
	if hidden == 0 {
		c.Failf("details", `no stored take that is picked has any of these; "scute export takes" shows what they have`)
		d.refusal().Missing = true
		return
	}
	for value := range values {
		if mentions(d.amendment.GetReason(), value) {
			c.Failf("reason", "it repeats a value that is to be hidden; word it without")
			return
		}
	}
	d.report.Redacted = uint32(hidden)
	d.report.Details = plan.details.List()
	d.noteRemains(plan, inID, inText)
	d.amendment.Redaction = &scutev1.Redaction{
		Target:  plan.target[:],
		Details: plan.details.List(),
		Salt:    []byte(rand.Text()),
	}
	d.standsAlone = true
}

func btoi(b bool) int {
	if b {
		return 1
	}
	return 0
}

func (d *draft) readRedaction(c check.Checker) redactionPlan {
	req := d.Amend.Redact
	plan := redactionPlan{RedactRequest: req, details: records.DetailsOf(req.GetDetails())}
	for i, detail := range req.GetDetails() {
		field := check.Index("details", i)
		_ = c.Present(field, detail != 0) && c.Enum(field, detail)
	}
	named := req.GetSource() != "" || req.GetId() != ""
	switch {
	case btoi(named)+btoi(req.GetVessel() != "")+btoi(req.GetTrip() != "") != 1:
		c.Failf("id", "give one of these: a source and an id, a vessel, or a trip")
	case !named && !isName(req.GetVessel()+req.GetTrip()):
		field := "trip"
		if req.GetVessel() != "" {
			field = "vessel"
		}
		c.Failf(field, "a blank or a placeholder picks nothing; give the %s itself, or name a record", field)
	case named:
		key := records.Key{Source: req.GetSource(), ID: req.GetId()}
		plan.history = d.stored.history(key)
		plan.target = recordTarget(key)
		if plan.history == 0 {
			c.Failf("id", `there is no record with that source and id; "scute export takes" lists them`)
			d.refusal().Missing = true
		} else if plan.details == 0 {
			c.Failf("details", "missing; say whether to hide the vessel, the trip or the position")
		}
	case req.GetVessel() != "":
		plan.picked = records.Vessel
		plan.target = vesselTarget(req.GetVessel())
	default:
		plan.picked = records.Trip
		plan.target = tripTarget(req.GetTrip())
	}
	plan.details = cmp.Or(plan.details, plan.picked)
	return plan
}

func isName(text string) bool { return foldName(text) != "" && !records.IsPlaceholder(text) }

func (p redactionPlan) picks(r *scutev1.Record) bool {
	switch p.picked {
	case records.Vessel:
		return foldName(r.GetTake().GetVessel()) == foldName(p.GetVessel())
	case records.Trip:
		return foldName(r.GetTake().GetTrip()) == foldName(p.GetTrip())
	default:
		return true
	}
}

// redactionEffect is what a redaction does to one record.
type redactionEffect struct {
	picked, hides bool
	values        []string
	// inID and inText are true if a value can still be read in its source or id, or in another field.
	inID, inText bool
}

func (s *State) effectOf(plan redactionPlan, history uint32) (effect redactionEffect) {
	var all []*scutev1.Record
	for _, r := range s.revisionsOf(history) {
		all = append(all, s.record(r))
	}
	if plan.details.Has(plan.picked) {
		effect.values = []string{cmp.Or(plan.GetVessel(), plan.GetTrip())}
	}
	effect.picked = slices.ContainsFunc(all, plan.picks)
	var texts []string
	for _, r := range all {
		hidden := plan.details
		switch {
		case !effect.picked:
			hidden = 0
		case !plan.picks(r):
			hidden &^= plan.picked
		}
		effect.hides = effect.hides || hidden.Has(records.DetailsIn(r.GetTake()))
		effect.values = append(effect.values, hidden.Values(r.GetTake())...)
		shown := (records.Vessel | records.Trip) &^ hidden &^ s.hiddenIn(history, r)
		t, e := r.GetTake(), r.GetEffort()
		texts = append(texts, shown.Values(t)...)
		texts = append(texts, t.GetArea(), t.GetSeason(), t.GetGear(), t.GetInjuryClass())
		texts = append(texts, e.GetArea(), e.GetSeason(), e.GetGear(), r.GetEstimate().GetCitation())
	}
	for _, value := range effect.values {
		effect.inID = effect.inID || mentions(all[0].GetId(), value) || mentions(all[0].GetSource(), value)
		mentioned := slices.ContainsFunc(texts, func(text string) bool { return mentions(text, value) })
		effect.inText = effect.inText || mentioned
	}
	return effect
}

// noteRemains tells where a reader can still find what a redaction hides.
func (d *draft) noteRemains(plan redactionPlan, inID, inText int) {
	if inID > 0 {
		d.notef("in_id",
			"The source or id of %s holds a hidden value, and ids are not redacted. To take one out of lists "+
				"and exports, have its source send the record again under a neutral id, and void the old one. "+
				"Lists of revisions will still show the old id.", figure.Count(inID, "record", "records"))
	}
	if inText > 0 {
		d.notef("in_text",
			"Another field of %s holds a hidden value. If that is the vessel or the trip, redact it too. "+
				"Otherwise correct the record; its history will still show the old text.",
			figure.Count(inText, "record", "records"))
	}
	if plan.history != 0 && plan.details.Has(records.Vessel|records.Trip) {
		d.notef("others", "Other records with the same vessel or trip still show it. "+
			"To hide it in all, pick by vessel or trip.")
	}
}

// planLifting undoes a redaction.
func (d *draft) planLifting(c check.Checker, redaction *amendment) {
	region := d.stored.regionOf(redaction.link)
	switch {
	case !d.Admin:
		c.Failf("handle", "only an admin can undo a redaction")
		d.refusal().Forbidden = true
	case region != d.region:
		c.Failf("handle", "the region %s made this redaction; undo it there", region)
		d.refusal().Forbidden = true
	case !d.stored.inForce(redaction):
		d.noteUndone(redaction.GetHandle())
	default:
		d.notef("lifted", "What it hid can be read again, unless another redaction hides it too.")
		d.standsAlone = true
	}
}

// checkPlaceholders refuses one that is not the record's own, since its turtle would leave its trip.
// A ledger with no redaction takes any as plain text, as in another ledger's export.
func (d *draft) checkPlaceholders(c check.Checker, r *scutev1.Record, history uint32) {
	if !d.stored.anyRedaction() {
		return
	}
	test := func(field string, valueOf func(*scutev1.Take) string) {
		value := valueOf(r.GetTake())
		isStored := func(old *scutev1.Record) bool { return valueOf(old.GetTake()) == value }
		if records.IsPlaceholder(value) && !slices.ContainsFunc(d.stored.takesOf(history), isStored) {
			c.Failf(field, "%q stands for a redacted value of another record; give the value itself, or leave it out",
				value)
		}
	}
	test("take.vessel", (*scutev1.Take).GetVessel)
	test("take.trip", (*scutev1.Take).GetTrip)
}
