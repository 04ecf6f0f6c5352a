package strategy

import (
	"cmp"
	_ "embed" // for the paper's study
	"iter"
	"slices"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/scute-project/scute/internal/domain/check"
	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
	"github.com/scute-project/scute/pkg/mse"
)

const mostRuns = 5000

// paper is the study as a message. A test holds it equal to the file that users edit.
//
//go:embed curtis-moore.json
var paper []byte

// Paper returns the study of Curtis & Moore (2013).
func Paper() *scutev1.StrategyStudy {
	study := &scutev1.StrategyStudy{}
	if err := protojson.Unmarshal(paper, study); err != nil {
		panic(err)
	}
	return study
}

// cell is one trial on one case, by their places in the study.
type cell struct {
	trial, of int
	// settings is the number of percentiles times that of fus.
	settings int
}

func cells(study *scutev1.StrategyStudy) iter.Seq[cell] {
	return func(yield func(cell) bool) {
		for i, t := range study.GetTrials() {
			for k, c := range study.GetCases() {
				applies := t.GetCases() == nil || slices.Contains(t.GetCases(), c.GetName())
				if applies && !yield(cell{i, k, max(1, len(t.GetPercentiles())) * max(1, len(t.GetFus()))}) {
					return
				}
			}
		}
	}
}

// Count is the number of a study's runs.
func Count(study *scutev1.StrategyStudy) (runs int) {
	for cell := range cells(study) {
		runs += cell.settings
	}
	return runs
}

// Expand makes each of a study's runs ready, or adds its faults to c.
func Expand(c check.Checker, study *scutev1.StrategyStudy) (runs []Run) {
	if checkOutline(c, study); len(c.Faults()) > 0 {
		return nil
	}
	var work Work
	for cell := range cells(study) {
		trial, base := study.GetTrials()[cell.trial], study.GetCases()[cell.of]
		spec := Changed(base, trial.GetChange())
		spec.Name, spec.Replicates, spec.Seed = base.GetName(), cmp.Or(study.Replicates, spec.Replicates), cmp.Or(study.Seed, spec.Seed)
		var run Run
		for i := range cell.settings {
			spec, own, fus := proto.CloneOf(spec), check.New(), max(1, len(trial.GetFus()))
			if trial.GetPercentiles() != nil {
				spec.Percentile = new(trial.GetPercentiles()[i/fus])
			}
			if trial.GetFus() != nil {
				spec.Fu = new(trial.GetFus()[i%fus])
			}
			var ok bool
			if i == 0 {
				run, ok = Prepare(own, spec)
			} else {
				run, ok = run.with(own, spec)
			}
			if !ok || !run.Work().Check(own, CallWork) {
				c.At("trials", cell.trial).Failf("", "trial %s on case %s: %s", trial.GetName(), base.GetName(), own.Faults()[0])
				return nil
			}
			runs, work = append(runs, run), work+run.Work()
		}
	}
	work.Check(c, studyWork)
	return runs
}

func checkOutline(c check.Checker, study *scutev1.StrategyStudy) {
	if !c.Present("cases", study.GetCases() != nil) || !c.Present("trials", study.GetTrials() != nil) ||
		!records.CheckLength(c, "cases", len(study.GetCases()), 100) || !records.CheckLength(c, "trials", len(study.GetTrials()), 200) {
		return
	}
	records.CheckGoals(c.In("goals"), study.GetGoals())
	var names []string
	for i, spec := range study.GetCases() {
		if c := c.At("cases", i); c.Present("name", spec.GetName() != "") && slices.Contains(names, spec.GetName()) {
			c.Failf("name", "%q is used twice", spec.GetName())
		}
		names = append(names, spec.GetName())
	}
	for i, t := range study.GetTrials() {
		c := c.At("trials", i)
		c.ID("name", t.GetName())
		c.Text("description", t.GetDescription(), 500)
		for k, name := range t.GetCases() {
			if !slices.Contains(names, name) {
				c.Failf(check.Index("cases", k), "%.80q is not the name of a case", name)
			}
		}
	}
	if n := Count(study); n > mostRuns {
		c.Failf("trials", "they make %d runs; the most is %d", n, mostRuns)
	}
}

// Changed returns a message with each field that change sets in place of its own.
func Changed[M proto.Message](base, change M) M {
	changed := proto.CloneOf(base)
	change.ProtoReflect().Range(func(field protoreflect.FieldDescriptor, value protoreflect.Value) bool {
		changed.ProtoReflect().Set(field, value)
		return true
	})
	return changed
}

// Conclude labels the outcomes of a study's runs, and finds the highest settings that pass.
func Conclude(study *scutev1.StrategyStudy, outcomes []*scutev1.StrategyOutcome) *scutev1.StudyResults {
	results := &scutev1.StudyResults{Outcomes: outcomes, Study: study}
	for cell := range cells(study) {
		finding := &scutev1.StudyFinding{Trial: study.GetTrials()[cell.trial].GetName(), Case: study.GetCases()[cell.of].GetName()}
		for _, o := range outcomes[:cell.settings] {
			o.Trial = finding.GetTrial()
			higher := cmp.Or(cmp.Compare(o.GetFu(), finding.GetHighest().GetFu()), cmp.Compare(o.GetPercentile(), finding.GetHighest().GetPercentile())) > 0
			if higher && Passes(o, study.GetGoals()) {
				finding.Highest = o
			}
		}
		if outcomes = outcomes[cell.settings:]; cell.settings > 2 {
			results.Findings = append(results.Findings, finding)
		}
	}
	return results
}

// Passes reports whether an outcome meets some goals, which may be nil for the paper's.
func Passes(o *scutev1.StrategyOutcome, stated *scutev1.Goals) bool {
	goals, _ := goalsOf(stated)
	outcome := mse.Outcome{AboveTarget: mse.Share{Value: o.GetAboveTarget()}, AdultsHeld: mse.Share{Value: o.GetAdultsHeld()}, Extinct: mse.Share{Value: o.GetExtinct()}}
	if o.GetRecovery() != nil {
		outcome.Recovery = &mse.Recovery{InTime: mse.Share{Value: o.GetRecovery().GetRecoveredInTime()}}
	}
	return goals.Missed(outcome, 0) == nil
}
