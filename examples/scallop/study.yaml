# The analysis of Merrick & Haas 2008 (NOAA Tech. Memo. NMFS-NE-207), from its raw inputs.
name: scallop

stocks:
  - id: scallop-loggerhead
    name: US Atlantic loggerhead, scallop fisheries only
    species: loggerhead
    as_of: 2005-12-31
    notes:
      - This study illustrates the method and is no agency's finding. The rule settings are our choice from the papers.
      - It counts only the two scallop fisheries, so its level says nothing about all fisheries together.
      - Nest counts, take and proportions are from Merrick & Haas 2008. The nest counts end in 2005.
    nesting:
      nests_per_female: 4.2
      remigration_years: 2.5
      abundance: last-season   # the paper uses the count of 2005 alone
      # The other two subpopulations were counted only from 1996.
      index_beaches: [Northern, Peninsular Florida]
      source: Merrick & Haas 2008
    life_history: slow
    take:
      female_share: 0.67
      length_stages:
        - {max_ccl_cm: 60.45, last_age: 13}
        - {max_ccl_cm: 75.72, last_age: 23}
        - {max_ccl_cm: 101.5, last_age: 30}
      source: Sex ratio from Merrick & Haas 2008; lengths from Haas, Warden & Richards 2015
    pva:
      threshold: 250
      estimator: dennis
      running_sum: 2
      # The paper's sensitivity runs. It tried multiples of the take on the later trend.
      runs:
        - name: 1996–2005
          first_year: 1996
          beaches: &all [Northern, Peninsular Florida, Dry Tortugas, Northern Gulf]
          take_multiples: [2, 10]
        - {name: 1996–2005, first_year: 1996, beaches: *all, threshold: 50}
        - {name: 1989–2005, threshold: 50}
        - {name: "1989–2005, half", decline_percent: 50}
    rules:
      rvll: {binding: true, cv: 0.25, percentile: 30, fu: 0.5}
      pbr: {cv: 0.25, percentile: 20, rmax: 0.04, recovery_factor: 0.5}

fisheries:
  - id: scallop-dredge
    name: Sea scallop dredge
    gear: dredge
    lethal_share: 0.773
    stocks: &shares
      - {stock: scallop-loggerhead, share: 0.93, mature_share: 0.167, juvenile_value: 0.32}
    source: Merrick & Haas 2008
  - id: scallop-trawl
    name: Sea scallop trawl
    gear: trawl
    lethal_share: 0.115
    stocks: *shares
    source: Merrick & Haas 2008

tables:
  # Merrick & Haas 2008, tables 1 and 3, in which they interpolated a few cells. Index beaches give the trend.
  - {file: index-nests.csv, kind: nests, stock: scallop-loggerhead, survey: index, unit: nests}
  # Merrick & Haas 2008: North Carolina to Alabama. This count gives the abundance.
  - {file: all-beach-nests.csv, kind: nests, stock: scallop-loggerhead, survey: all-beach}
  # The paper gives one yearly mean for each gear, and takes the trend to contain it.
  # It is repeated here for each fitted year; these are not estimates of those years.
  - {file: estimates.csv, kind: estimates}
