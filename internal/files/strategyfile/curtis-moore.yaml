# The base trials and the 18 sensitivity trials of Curtis & Moore 2013 (Aquatic Conservation), table 3.
# Each trial runs on each case, with the fields of its "change" in place of the case's.
# Edit a copy, and run it with: scute mse study FILE
replicates: 2000
seed: 0

cases:
  - {name: fast-low, life_history: fast, cv_n: 0.25, percentile: 15}
  - {name: fast-high, life_history: fast, cv_n: 0.5, percentile: 15}
  - {name: slow-low, life_history: slow, cv_n: 0.25, percentile: 30}
  - {name: slow-high, life_history: slow, cv_n: 0.5, percentile: 30}

trials:
  - name: base-1
    description: Percentiles at fu 1, for 20 years from the target
    percentiles: [2.5, 5, 7.5, 10, 12.5, 15, 17.5, 20, 22.5, 25, 27.5, 30, 32.5, 35, 37.5, 40, 42.5, 45, 47.5, 50]
  - name: base-2
    description: Recovery from 5% of capacity
    cases: &fast [fast-low, fast-high]
    change: {start_share: 0.05, years: 100}
    fus: &all [0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 1]
  - name: base-2
    cases: &slow [slow-low, slow-high]
    change: {start_share: 0.05, years: 200}
    fus: *all

  - {name: "0", description: No bias, fus: &two [1, 0.5]}
  - {name: "1", description: "Growth doubled, in all rates", fus: *two, change: {growth_bias: {factor: 2}}}
  - {name: "2", description: Adults doubled, fus: *two, change: {abundance_bias: 2}}
  - {name: "3", description: Take halved, fus: *two, change: {take_bias: 2}}
  - {name: "4", description: CV of adults halved, fus: *two, change: {cv_n_factor: 2}}
  - {name: "5", description: CV of take halved, fus: *two, change: {cv_c: 1}}
  - {name: "6", description: Rates vary by year, fus: *two, cases: *fast, change: {variation: {survival_cv: 0.02, fertility_cv: 0.35, max_fertility: 110}}}
  - {name: "6", fus: *two, cases: *slow, change: {variation: {survival_cv: 0.02, fertility_cv: 0.35, max_fertility: 160}}}
  - {name: "7", description: A survey every 5 years, fus: *two, change: {survey_every_years: 5}}
  - {name: "8", description: First stage free of density, fus: *two, change: {density_free: [juvenile-1]}}
  - {name: "9", description: θ is 5, fus: *two, change: {theta: 5}}
  - name: "10"
    description: Too many adults at the start
    fus: *two
    cases: *fast
    change: {unstable_start: {years: 20, rates: &lowered [{rate: survival.juvenile-1, factor: 0.85}, {rate: fertility, factor: 0.7}]}}
  - {name: "10", fus: *two, cases: *slow, change: {unstable_start: {years: 60, rates: *lowered}}}
  - {name: "11", description: "Growth doubled, in first stage", fus: *two, change: {growth_bias: {factor: 2, rate: survival.juvenile-1}}}
  - {name: "12", description: "Growth doubled, in second stage", fus: *two, change: {growth_bias: {factor: 2, rate: survival.juvenile-2}}}
  - {name: "13", description: "Growth doubled, in adults", fus: *two, change: {growth_bias: {factor: 2, rate: survival.adult}}}
  # Table 3 prints "Pm"; the text and table 4 have fertility.
  - {name: "14", description: "Growth doubled, in fertility", fus: *two, change: {growth_bias: {factor: 2, rate: fertility}}}
  - {name: "15", description: One rate after the first stage, fus: *two, change: {bycatch_ages: flat}}
  - {name: "16", description: Take of the first stage only, fus: *two, change: {bycatch_ages: first-stage}}
  - {name: "17", description: Take of the second stage only, fus: *two, change: {bycatch_ages: juveniles}}
  - {name: "18", description: Take of adults only, fus: *two, change: {bycatch_ages: adults}}
