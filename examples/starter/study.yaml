# A study to start from. Every figure in it and in its tables is synthetic: put your own in their place.
# Check it with "scute assess .", and store it in a running Scute with "scute load .".

stocks:
  - id: my-stock                # lower-case letters, digits, "-" and "_"
    name: My stock (synthetic)
    species: loggerhead         # or green, leatherback, hawksbill, kemps-ridley, olive-ridley, flatback
    notes:                      # shown with every status and report
      - The figures are synthetic.
    as_of: 2024-12-31           # the day assessed; delete this line to assess as of today

    nesting:                    # adult females = all-beach nests / nests_per_female × remigration_years
      nests_per_female: 4
      remigration_years: 3
      abundance: smoothed       # the mean of the seasons in one remigration interval; or last-season
      source: synthetic

    life_history: slow          # fast, slow, or your own rates by age, at maximum growth

    take:
      female_share: 0.6         # among turtles of unknown sex
      unmeasured_ages: rising   # the ages of turtles with no length: rising, or adult
      length_stages:            # where each juvenile size class ends; larger turtles are adults
        - {max_ccl_cm: 55, last_age: 10}
        - {max_ccl_cm: 75, last_age: 22}
        - {max_ccl_cm: 90, last_age: 33}

    pva:
      decline_percent: 50       # or threshold: a number of adult females
      baseline_take: 20         # yearly take that the trend already contains, in adult female equivalents

    rules:                      # "scute limit --help" lists them all; "scute mse tune --study ." tests these
      rvll: {binding: true, cv: 0.25, percentile: 30, fu: 0.5}
      pbr: {cv: 0.25, percentile: 20, rmax: 0.04, recovery_factor: 0.5}   # not binding, so it is advice

fisheries:                      # list every source of take: one that is left out is not counted
  - id: gillnet
    name: Gillnet (synthetic)
    stocks: [my-stock]
    lethal_share: 0.7           # the share of captures that die, where their condition does not say
    expansion: {reporting_interval_days: 365}   # it reports yearly; without this, a report is overdue after 90 days

limits:                         # a fishery's own limit, such as an Incidental Take Statement
  - {fisheries: [gillnet], species: loggerhead, amount: 120, unit: captures}

tables:                         # CSV, TSV or xlsx. See how one is read: scute import nests FILE --stock my-stock --dry-run
  - {file: index-nests.csv, kind: nests, stock: my-stock, survey: index}           # the same beaches each year: the trend
  - {file: all-beach-nests.csv, kind: nests, stock: my-stock, survey: all-beach}   # every beach: the abundance
  - {file: takes.csv, kind: takes, fishery: gillnet}                               # each turtle that observers saw
  - {file: effort.csv, kind: effort, fishery: gillnet}                             # raises those to the whole fleet
  # - {file: estimates.csv, kind: estimates, fishery: gillnet, species: loggerhead}  # published totals, in place of those two
