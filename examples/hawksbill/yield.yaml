# Cuba's hawksbill harvest, as Heppell, Crowder & Priddy 1995 (NOAA Tech. Memo. NMFS-OPR-5) examine it.
# Run it with: scute yield examples/hawksbill
#
# catch.csv is their appendix 1: 3,711 turtles, with only the winter of 1985.
# landings.csv is their appendix 2. Its catches sum to about three times the hawksbill yield, so only their trend is used.
source: Heppell, Crowder & Priddy 1995. This illustrates the method and is no agency's finding

growth: {linf_cm: 100, l0_cm: 8.18, k: 0.101}
max_age: 50
weight_coefficient: 0.000129
maturity:
  - {age: 6, share: 0}
  - {age: 7, share: 0.1}
  - {age: 8, share: 0.2}
  - {age: 9, share: 0.3}
  - {age: 10, share: 0.4}
  - {age: 11, share: 0.5}
  - {age: 12, share: 0.6}
  - {age: 13, share: 0.8}
  - {age: 14, share: 1}
yield_tonnes: 243.7
natural_survival: 0.9
# As the original program found it, by a method that is not documented. Try --estimator.
survival: 0.812

# The paper gives no CVs, so only the catch is resampled. To see what doubt does:
# uncertainty: {k_cv: 0.2, yield_cv: 0.1, natural_survival_cv: 0.02, survival_cv: 0.01}

nest_checks:
  - {name: Cuba's rates, nests: 20988, nests_per_female: 2.3, remigration_years: 2.6, female_share: 0.8}
  - {name: Antigua's rates, nests: 20988, nests_per_female: 4.52, remigration_years: 2.53, female_share: 0.8}

# The 20 stage matrices: five growth rates, two sets of vital rates, without and with the harvest.
# Headstarting can only raise pelagic survival.
matrices:
  - {unharvested: hawksbill-cuba-doi, harvested: hawksbill-cuba-doi-harvested, compensate: survival.pelagic}
  - {unharvested: hawksbill-bahamas-doi, harvested: hawksbill-bahamas-doi-harvested, compensate: survival.pelagic}
  - {unharvested: hawksbill-st-thomas-doi, harvested: hawksbill-st-thomas-doi-harvested, compensate: survival.pelagic}
  - {unharvested: hawksbill-australia-doi, harvested: hawksbill-australia-doi-harvested, compensate: survival.pelagic}
  - {unharvested: hawksbill-mona-doi, harvested: hawksbill-mona-doi-harvested, compensate: survival.pelagic}
  - {unharvested: hawksbill-cuba-antigua, harvested: hawksbill-cuba-antigua-harvested, compensate: survival.pelagic}
  - {unharvested: hawksbill-bahamas-antigua, harvested: hawksbill-bahamas-antigua-harvested, compensate: survival.pelagic}
  - {unharvested: hawksbill-st-thomas-antigua, harvested: hawksbill-st-thomas-antigua-harvested, compensate: survival.pelagic}
  - {unharvested: hawksbill-australia-antigua, harvested: hawksbill-australia-antigua-harvested, compensate: survival.pelagic}
  - {unharvested: hawksbill-mona-antigua, harvested: hawksbill-mona-antigua-harvested, compensate: survival.pelagic}
