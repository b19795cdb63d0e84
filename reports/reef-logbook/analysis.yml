# Confidential logbooks, with trip selection and random vessels. The data are simulated.
format: 1
title: Selected trips
survey: Example Commercial Handline Logbook
species: {common: red porgy, scientific: Pagrus pagrus}
simulated: true

data:
  sets: ../../data/reef-logbook/trips.csv
  key: trip
  year: year(landed)
  effort: lines * hours
  units: pounds per line hour
  set_name: trip
  vessel: vessel  # turns on the confidentiality rules
  animals:
    file: ../../data/reef-logbook/landings.csv
    key: trip
    where: species == 'red porgy'
    count: pounds

targeting:
  method: stephens-maccall
  column: species
  species:
    [vermilion snapper, gray triggerfish, scamp, white grunt, greater amberjack, king mackerel, dolphin,
     snowy grouper]

factors:
  vessel: vessel
  area: area
  season:
    from: landed
    seasons: {Winter: Jan to Mar, Spring: Apr to Jun, Summer: Jul to Sep, Fall: Oct to Dec}

model:
  average: predictions
  selection: none
  terms:
    binomial: [year, area]
    positive: [year, area, season]
  random_effects:
    binomial: [vessel]
    positive: [vessel, "year:area"]

report:
  scale: mean
  retrospective: 3

indices:
  every-trip:
    title: All trips
    targeting: null
    report: {brief: true}
