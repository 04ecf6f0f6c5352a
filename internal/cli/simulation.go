package cli

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/scute-project/scute/internal/domain/check"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// simulationFlags are the flags that describe a projection.
type simulationFlags struct {
	life                                  lifeFlags
	file, during                          string
	adults, capacity, included            float64
	years, runs                           uint32
	seed                                  uint64
	females, equivalents                  []float64
	from, perturb, uncertainty, variation []string
	proportional                          bool
}

func (s *simulationFlags) add(cmd *cobra.Command) {
	s.life.add(cmd)
	f := cmd.Flags()
	f.StringVar(&s.file, "simulation", "", "a YAML `FILE` with any of these settings and named scenarios; flags replace its values")
	f.Float64Var(&s.adults, "adults", 0, "adult females at the start")
	f.Uint32Var(&s.years, "years", 100, "years to project")
	f.Uint32Var(&s.runs, "runs", 0, "runs (default 1,000 if anything is random)")
	f.Uint64Var(&s.seed, "seed", 0, "the seed of the random numbers")
	f.Float64Var(&s.capacity, "capacity", 0, "adult females at which density dependence stops growth")
	f.Float64Var(&s.included, "included-take", 0, "adult female equivalents a year that survival already includes, to add back")
	f.Float64SliceVar(&s.females, "remove", nil, "females of any age to remove each year; each `N` is a scenario")
	f.Float64SliceVar(&s.equivalents, "remove-equivalents", nil, "adult female equivalents to remove each year; each `N` is a scenario")
	f.Lookup("remove").DefValue, f.Lookup("remove-equivalents").DefValue = "", ""
	f.StringSliceVar(&s.from, "from", nil, "`STAGE[=SHARE]`: a stage, patch or stage.patch that gives a share of the removal (default: the stable distribution)")
	f.BoolVar(&s.proportional, "proportional", false, "remove the same share each year, not the same number")
	f.StringVar(&s.during, "during", "", "the `YEARS` of the removal, such as 5, 1-10 or 20-")
	f.StringSliceVar(&s.perturb, "perturb", nil, "`RATES=FACTOR[@YEARS]`, such as fertility=0.5@10-12")
	f.StringSliceVar(&s.uncertainty, "uncertainty", nil, "`RATES=CV` between runs, such as survival=0.02")
	f.StringSliceVar(&s.variation, "variation", nil, "`RATES=CV` between years, such as fertility=0.3")
}

// read returns the simulation, and records in at the places of its fields.
func (s *simulationFlags) read(cmd *cobra.Command, args []string, at places) (*scutev1.PopulationSimulation, error) {
	sim, inner := &scutev1.PopulationSimulation{}, places{}
	at["simulation"] = inner.of
	if s.file != "" {
		if err := inner.yaml("", s.file, sim); err != nil {
			return nil, err
		}
	}
	var err error
	if sim.LifeHistory, err = s.life.read(cmd, args, sim.GetLifeHistory(), inner); err != nil {
		return nil, err
	}
	// set reports whether a flag replaces a field, and blames it too if no file has the field.
	set := func(field, flag string) bool {
		if cmd.Flags().Changed(flag) || s.file == "" {
			inner.name(field, "--"+flag)
		}
		return cmd.Flags().Changed(flag)
	}
	if set("adult_females", "adults") {
		sim.AdultFemales = s.adults
	}
	if set("years", "years") {
		sim.Years = &s.years
	}
	if set("runs", "runs") {
		sim.Runs = &s.runs
	}
	if set("seed", "seed") {
		sim.Seed = s.seed
	}
	if set("capacity", "capacity") {
		sim.Capacity = &s.capacity
	}
	var errs [4]error
	if set("uncertainty", "uncertainty") {
		sim.Uncertainty, errs[0] = parseSpreads("--uncertainty", s.uncertainty)
	}
	if set("variation", "variation") {
		sim.Variation, errs[1] = parseSpreads("--variation", s.variation)
	}
	if set("included_take", "included-take") {
		sim.IncludedTake = &scutev1.ProjectedRemoval{Equivalents: s.included}
		sim.IncludedTake.From, errs[2] = parseTargets(s.from)
		inner.name("included_take.from", "--from")
	}
	if s.file == "" {
		inner.name("scenarios", "--remove, --remove-equivalents or --perturb")
	}
	errs[3] = s.addScenarios(sim, inner)
	return sim, errors.Join(errs[:]...)
}

// addScenarios adds one for each amount removed, or else one for the perturbations.
func (s *simulationFlags) addScenarios(sim *scutev1.PopulationSimulation, at places) error {
	from, fromErr := parseTargets(s.from)
	first, last, yearsErr := parseYears("--during", s.during)
	perturbations, err := parsePerturbations(s.perturb)
	if err := errors.Join(fromErr, yearsErr, err); err != nil {
		return err
	}
	add := func(flag string, r *scutev1.ProjectedRemoval) {
		field := check.Index("scenarios", len(sim.GetScenarios()))
		if r != nil {
			r.From, r.Proportional, r.FirstYear, r.LastYear = from, s.proportional, first, last
		}
		sim.Scenarios = append(sim.Scenarios, &scutev1.ProjectionScenario{Removal: r, Perturbations: perturbations})
		for part, place := range map[string]string{"": flag, ".removal.from": "--from", ".removal.first_year": "--during", ".removal.last_year": "--during", ".perturbations": "--perturb"} {
			at.name(field+part, place)
		}
	}
	for _, n := range s.females {
		add("--remove", &scutev1.ProjectedRemoval{Females: n})
	}
	for _, n := range s.equivalents {
		add("--remove-equivalents", &scutev1.ProjectedRemoval{Equivalents: n})
	}
	switch {
	case len(s.females)+len(s.equivalents) > 0:
	case s.proportional || s.during != "" || from != nil && s.included == 0:
		return errors.New("--from, --proportional and --during describe a removal; give --remove or --remove-equivalents too")
	case perturbations != nil:
		add("--perturb", nil)
	}
	return nil
}

// parsePair reads NAME=NUMBER.
func parsePair(flag, text, example string) (string, float64, error) {
	name, number, _ := strings.Cut(text, "=")
	x, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if err != nil {
		return "", 0, fmt.Errorf("%s: %q is not a name and a number, such as %s", flag, text, example)
	}
	return strings.TrimSpace(name), x, nil
}

func parseSpreads(flag string, texts []string) ([]*scutev1.RateSpread, error) {
	var all []*scutev1.RateSpread
	for _, text := range texts {
		rates, cv, err := parsePair(flag, text, "survival=0.02")
		if err != nil {
			return nil, err
		}
		all = append(all, &scutev1.RateSpread{Rates: rates, Cv: cv})
	}
	return all, nil
}

func parseTargets(texts []string) ([]*scutev1.RemovalTarget, error) {
	var all []*scutev1.RemovalTarget
	for _, text := range texts {
		if !strings.Contains(text, "=") {
			text += "=1"
		}
		classes, share, err := parsePair("--from", text, "adult=0.5")
		if err != nil {
			return nil, err
		}
		all = append(all, &scutev1.RemovalTarget{Classes: classes, Share: &share})
	}
	return all, nil
}

func parsePerturbations(texts []string) ([]*scutev1.Perturbation, error) {
	var all []*scutev1.Perturbation
	for _, text := range texts {
		change, years, _ := strings.Cut(text, "@")
		rates, factor, pairErr := parsePair("--perturb", change, "fertility=0.5")
		first, last, err := parseYears("--perturb", years)
		if err := errors.Join(pairErr, err); err != nil {
			return nil, err
		}
		all = append(all, &scutev1.Perturbation{Rates: rates, Factor: &factor, FirstYear: first, LastYear: last})
	}
	return all, nil
}

// parseYears reads "5", "1-10" or "20-". Empty text is every year.
func parseYears(flag, text string) (first, last uint32, err error) {
	if text == "" {
		return 0, 0, nil
	}
	start, end, isRange := strings.Cut(text, "-")
	if !isRange {
		end = start
	}
	a, _ := strconv.ParseUint(start, 10, 32)
	b, _ := strconv.ParseUint(end, 10, 32)
	if a == 0 || b == 0 && end != "" {
		return 0, 0, fmt.Errorf("%s: %q is not a run of years counted from 1, such as 5, 1-10 or 20-", flag, text)
	}
	return uint32(a), uint32(b), nil
}
