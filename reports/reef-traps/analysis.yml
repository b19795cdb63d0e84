# A fishery-independent trap survey on reefs. The data are simulated.
format: 1
survey: Example Reef Trap Survey
species: {common: red porgy, scientific: Pagrus pagrus}
simulated: true

data:
  sets: ../../data/reef-traps/traps.csv
  key: set_id
  year: year
  catch: red_porgy
  effort: soak_minutes / 60
  units: fish per trap hour
  set_name: trap
  latitude: latitude
  longitude: longitude

factors:
  region: region
  bottom: {from: bottom, label: bottom type}
  depth: {from: depth_m, units: m, continuous: smooth}

model:
  family: zero-inflated-negative-binomial
  average: predictions
  selection: none
  terms:
    count: [year, region, depth]
    zero: [bottom]
  strata:  # draws the stratified mean beside the model's index
    factor: region
    areas: {South: 3000, Central: 4000, North: 3000}

report:
  retrospective: 3
