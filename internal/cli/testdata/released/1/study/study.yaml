# Synthetic.
stocks:
  - id: my-stock
    name: My stock (synthetic)
    species: loggerhead
    notes:
      - The figures are synthetic.
    as_of: 2024-12-31

    nesting:
      nests_per_female: 4
      remigration_years: 3
      source: synthetic

    life_history: slow

    take:
      female_share: 0.6
      unmeasured_ages: rising
      length_stages:
        - {max_ccl_cm: 55, last_age: 10}
        - {max_ccl_cm: 75, last_age: 22}
        - {max_ccl_cm: 90, last_age: 33}

    pva:
      decline_percent: 50
      baseline_take: 20

    rules:
      rvll: {binding: true, cv: 0.25, percentile: 30, fu: 0.5}
      pbr: {cv: 0.25, percentile: 20, rmax: 0.04, recovery_factor: 0.5}

fisheries:
  - id: gillnet
    name: Gillnet (synthetic)
    stocks: [my-stock]
    lethal_share: 0.7
  - {id: dredge, stocks: [my-stock], lethal_share: 1}

limits:
  - {fisheries: [gillnet], species: loggerhead, amount: 120, unit: captures}

tables:
  - {file: index-nests.csv, kind: nests, stock: my-stock, survey: index}
  - {file: all-beach-nests.csv, kind: nests, stock: my-stock, survey: all-beach}
  - {file: takes.csv, kind: takes, fishery: gillnet}
  - {file: effort.csv, kind: effort, fishery: gillnet}
