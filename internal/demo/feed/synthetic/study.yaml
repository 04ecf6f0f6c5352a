# Every figure here is made up.
name: synthetic

stocks:
  - id: synthetic-green
    name: Synthetic green turtle
    species: green
    notes:
      - "Synthetic: this stock, its fishery and every figure are made up, to show an observer feed."
    nesting: {nests_per_female: 4, remigration_years: 3, source: synthetic}
    life_history: slow
    take:
      female_share: 0.6
      unmeasured_ages: rising
      length_stages:
        - {max_ccl_cm: 55, last_age: 10}
        - {max_ccl_cm: 75, last_age: 22}
        - {max_ccl_cm: 95, last_age: 33}
      source: synthetic
    pva: {decline_percent: 90}
    rules:
      rvll: {binding: true, cv: 0.25, percentile: 30, fu: 0.5}

fisheries:
  - id: synthetic-gillnet
    name: Synthetic gillnet
    stocks: [synthetic-green]
    gear: gillnet
    mortality:
      - {condition: alive, mortality: 0.2}
      - {condition: injured, mortality: 0.7}
      - {mortality: 0.7}
    source: synthetic

limits:
  - {fisheries: [synthetic-gillnet], species: green, amount: 400, unit: captures, citation: synthetic}
  - {fisheries: [synthetic-gillnet], species: green, amount: 30, unit: captures, counted: observed, hard_cap: true, citation: synthetic}
  - {fisheries: [synthetic-gillnet], species: green, amount: 3, unit: captures, counted: observed, window: per-trip, citation: synthetic}
