package accounting

import (
	"fmt"
	"slices"
	"strings"

	"github.com/scute-project/scute/internal/domain/civil"
	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/outlook"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// audit tells where each turtle on record has gone.
func (a *assessment) audit() *scutev1.TurtleAudit {
	audit := &scutev1.TurtleAudit{}
	leaveOut := func(f *fishery, turtles float64, code, reason string) {
		if turtles > 0 {
			audit.LeftOut = append(audit.LeftOut, &scutev1.TurtlesLeftOut{Fishery: f.GetId(), Code: code, Reason: reason, Turtles: turtles})
		}
	}
	afterDay := fmt.Sprintf("dated after %s, the day assessed", a.day.AsOf)
	for _, f := range a.linked {
		turtles := f.turtlesOnRecord()
		audit.OnRecord += turtles.soFar + turtles.later
		counted := turtles.ofSpecies * f.stockShare()
		audit.Counted += counted
		leaveOut(f, turtles.later, "after_as_of", afterDay)
		leaveOut(f, roundOff(turtles.soFar-turtles.ofSpecies), "other_species", "unidentified, and taken to be of other species")
		leaveOut(f, roundOff(turtles.ofSpecies-counted), "other_stocks", "the share of the fishery's take that is from other stocks")
	}
	for _, f := range a.unlinked {
		turtles := f.unaccounted(f.onRecord) + f.unaccounted(f.tallies.classCounts(f.tallies.afterToday))
		audit.OnRecord += turtles
		leaveOut(f, turtles, "no_stock", "the fishery lists no stock of this species")
	}
	return audit
}

// turtlesOnRecord counts a fishery's turtles that are of the stock's species or unidentified.
type turtlesOnRecord struct {
	// soFar are up to today, and ofSpecies is those of them that are taken to be of the species.
	soFar, ofSpecies, later float64
}

func (f *fishery) turtlesOnRecord() turtlesOnRecord {
	if f.audited != nil {
		return *f.audited
	}
	soFar, afterToday := f.tallies.splitAtToday()
	identified, unknownSpecies := countByIdentity(soFar)
	later, laterUnknown := countByIdentity(afterToday)
	f.audited = &turtlesOnRecord{soFar: identified + unknownSpecies, ofSpecies: identified, later: later + laterUnknown}
	for year := f.firstYear; unknownSpecies > 0 && year <= f.day.AsOf.Year(); year++ {
		_, inYear := countByIdentity(f.observations(civil.Year(year)).turtles)
		f.audited.ofSpecies += inYear * f.weights(civil.Year(year)).species.best
	}
	return *f.audited
}

func roundOff(turtles float64) float64 {
	if turtles < 1e-9 {
		return 0
	}
	return turtles
}

func countByIdentity(counts []classCount) (identified, unknownSpecies float64) {
	for _, c := range counts {
		switch c.identity {
		case stockSpecies:
			identified += c.turtles
		case unidentified:
			unknownSpecies += c.turtles
		}
	}
	return identified, unknownSpecies
}

// statedShareOfUnidentified is the share of its unidentified turtles that the fishery states are of the stock's
// species.
func (f *fishery) statedShareOfUnidentified() float64 {
	for _, share := range f.GetUnidentified() {
		if share.GetSpecies() == f.stock.GetSpecies() {
			return share.GetShare()
		}
	}
	return 0
}

// unaccounted counts the turtles of the stock's species in a fishery that lists no stock of it.
func (f *fishery) unaccounted(counts []classCount) float64 {
	identified, unknownSpecies := countByIdentity(counts)
	return identified + unknownSpecies*f.statedShareOfUnidentified()
}

// unaccountedIn lists the take of the species in a period that a fishery with no stock of it has on record.
func (f *fishery) unaccountedIn(period civil.Period) (evidence []string) {
	if turtles := f.unaccounted(f.observations(period).turtles); turtles > 0 {
		evidence = append(evidence, figure.Number(turtles)+" seen")
	}
	estimates := 0
	for _, e := range f.tallies.estimates {
		ofSpecies := e.identity == stockSpecies || f.statedShareOfUnidentified() > 0
		if ofSpecies && e.GetAmount() > 0 && e.period.Meets(period) {
			estimates++
		}
	}
	if estimates > 0 {
		evidence = append(evidence, figure.Count(estimates, "estimate", "estimates"))
	}
	return evidence
}

// hasUnaccounted reports whether a year has take that no stock accounts for, which may be this stock's.
func (a *assessment) hasUnaccounted(year int) bool {
	return slices.ContainsFunc(a.unlinked, func(f *fishery) bool { return f.unaccountedIn(civil.Year(year)) != nil })
}

// noteUnlinked makes a gap of take that no stock accounts for, if it is in a year that is judged or looked back on.
func (a *assessment) noteUnlinked(notes *figure.Notes) {
	firstYear := a.day.AsOf.Year() - max(1, outlook.LookBackYears(a.stock))
	species := figure.Word(a.stock.GetSpecies())
	for _, f := range a.unlinked {
		if evidence := f.unaccountedIn(civil.Period{First: civil.Year(firstYear).First, Last: a.day.AsOf}); evidence != nil {
			notes.Gapf("unaccounted_take", "%s has %s take since %d that no stock accounts for (%s). List a %s stock among its stocks, "+
				"with a share of 0 if the take is not from it.", f.name(), species, firstYear, strings.Join(evidence, ", "), species)
		}
	}
}
