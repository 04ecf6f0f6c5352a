# The take authorized in 18 US Atlantic fisheries and surveys, counted together.
name: atlantic-loggerhead

stocks:
  - id: atlantic-loggerhead
    name: Northwest Atlantic loggerhead
    species: loggerhead
    notes:
      - This study illustrates the method and is no agency's finding. The rule settings are our choice from the papers.
      - >
        Nest counts are from Merrick & Haas 2008, and end in 2005. The limits are the yearly lethal
        take that Incidental Take Statements allowed, from Haas, Warden & Richards 2015; they are not observed take.
    nesting:
      nests_per_female: 4.2
      remigration_years: 2.5
      abundance: last-season   # the paper uses the count of 2005 alone
      source: Merrick & Haas 2008
    life_history: slow
    take:
      female_share: 0.5
      unmeasured_ages: rising
      length_stages:
        - {max_ccl_cm: 60.45, last_age: 13}
        - {max_ccl_cm: 75.72, last_age: 23}
        - {max_ccl_cm: 101.5, last_age: 30}
      source: Sex ratio and lengths from Haas, Warden & Richards 2015; ages from Curtis & Moore 2013
    pva:
      threshold: 250
      estimator: dennis
      running_sum: 2
      baseline_is_authorized: true
    rules:
      basis: authorized
      rvll: {binding: true, cv: 0.25, percentile: 30, fu: 0.5}
      pbr: {cv: 0.25, percentile: 20, rmax: 0.04, recovery_factor: 0.5}

fisheries:
  - {id: tilefish, name: Tilefish, stocks: [atlantic-loggerhead]}
  - {id: deep-sea-red-crab, name: Deep-sea red crab, stocks: [atlantic-loggerhead]}
  - {id: dolphin-and-wahoo, name: Dolphin and wahoo, stocks: [atlantic-loggerhead]}
  - {id: virginia-pound-net, name: Virginia pound net, stocks: [atlantic-loggerhead]}
  - {id: atlantic-pelagic-longline, name: Atlantic pelagic longline, stocks: [atlantic-loggerhead]}
  - {id: us-caribbean, name: US Caribbean, stocks: [atlantic-loggerhead]}
  - {id: south-atlantic-snapper-grouper, name: South Atlantic snapper-grouper, stocks: [atlantic-loggerhead]}
  - {id: coastal-migratory-pelagics, name: Coastal migratory pelagics, stocks: [atlantic-loggerhead]}
  - {id: spiny-lobster, name: Spiny lobster, stocks: [atlantic-loggerhead]}
  - {id: gulf-stone-crab, name: Gulf stone crab, stocks: [atlantic-loggerhead]}
  - {id: atlantic-herring, name: Atlantic herring, stocks: [atlantic-loggerhead]}
  - {id: gulf-reef-fish, name: Gulf reef fish, stocks: [atlantic-loggerhead]}
  - {id: southeast-shrimp, name: Southeast shrimp, stocks: [atlantic-loggerhead]}
  - {id: atlantic-sea-scallop, name: Atlantic sea scallop, stocks: [atlantic-loggerhead]}
  - {id: american-lobster, name: American lobster, stocks: [atlantic-loggerhead]}
  - {id: nefsc-research-surveys, name: NEFSC research surveys, stocks: [atlantic-loggerhead]}
  - {id: atlantic-shark-and-smoothhound, name: Atlantic shark and smoothhound, stocks: [atlantic-loggerhead]}
  - {id: northeast-seven-fishery-batch, name: Northeast seven-fishery batch, stocks: [atlantic-loggerhead]}

tables:
  # Merrick & Haas 2008, table 1. Index beaches give the trend.
  - {file: index-nests.csv, kind: nests, stock: atlantic-loggerhead, survey: index, unit: nests}
  # Merrick & Haas 2008: North Carolina to Alabama. This count gives the abundance.
  - {file: all-beach-nests.csv, kind: nests, stock: atlantic-loggerhead, survey: all-beach}
  # Haas, Warden & Richards 2015. Each limit starts on the first of its opinion's month. The slide's
  # text is jumbled from July 2012 on, so the last five names were paired with their figures by order.
  - {file: limits.csv, kind: limits}
