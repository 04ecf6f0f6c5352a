package lifehistory

import "fmt"

// hawksbillRates is one of the two sets of rates in table 9 of Heppell et al. 1995.
type hawksbillRates struct {
	name, words               string
	benthic, older, fecundity float64
}

// hawksbills returns the paper's 20 matrices: 5 growth rates, 2 sets of vital
// rates, and with or without Cuba's harvest.
func hawksbills() []Published {
	const source = "Heppell, Crowder & Priddy 1995, tables 9 and 10, with pelagic survival solved for λ = 1 before harvest"
	growths := []struct {
		name, words string
		years       [4]float64
	}{
		{"cuba", "Cuba", [4]float64{3, 3, 5, 4}},
		{"bahamas", "the Bahamas", [4]float64{3, 3, 4, 4}},
		{"st-thomas", "St. Thomas", [4]float64{4, 5, 7, 6}},
		{"australia", "Australia", [4]float64{7, 7, 11, 9}},
		{"mona", "Mona Island", [4]float64{8, 10, 14, 11}},
	}
	var all []Published
	for _, growth := range growths {
		for _, rates := range []hawksbillRates{{"doi", "Doi's rates", 0.9, 0.9, 69}, {"antigua", "rates from Antigua and Australia", 0.81, 0.95, 183}} {
			name := fmt.Sprintf("hawksbill-%s-%s", growth.name, rates.name)
			words := fmt.Sprintf("Hawksbills that grow as in %s, with %s", growth.words, rates.words)
			all = append(all,
				Published{name, words, source, false, func() (Model, error) { return rates.model(growth.years, false) }},
				Published{name + "-harvested", words + ", harvested", source, true, func() (Model, error) { return rates.model(growth.years, true) }})
		}
	}
	return all
}

func (r hawksbillRates) model(years [4]float64, harvested bool) (Model, error) {
	stages := Stages{
		{Name: "pelagic", Years: years[0]},
		{"benthic", years[1], r.benthic, 0, 0, 0.1},
		{"early-maturing", years[2], r.older, r.fecundity, 0.33, 0.6},
		{"late-maturing", years[3], r.older, r.fecundity, 0.67, 1},
		{"mature", 0, r.older, r.fecundity, 1, 1},
	}
	m, err := stages.Model()
	if err != nil {
		return Model{}, err
	}
	if m, stages[0].Survival, err = m.Solve("survival.pelagic", 1); err != nil || !harvested {
		return m, err
	}
	return stages.Harvested(0.782).Model()
}
