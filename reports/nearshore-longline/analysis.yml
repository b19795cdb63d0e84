# A survey whose gear changed between years, with the design of SEDAR65-DW12. The data are simulated.
format: 1
title: All years
survey: Example Nearshore Longline Survey
species: {common: blacktip shark, scientific: Carcharhinus limbatus}
simulated: true

data:
  sets: ../../data/nearshore-longline/sets.csv
  key: set_id
  year: year(date)
  effort: hooks * soak_minutes / 60 / 100
  units: sharks per 100 hook hours
  latitude: latitude
  longitude: longitude
  animals:
    file: ../../data/nearshore-longline/sharks.csv
    key: set_id
    length: length_cm
    length_label: Fork length (cm)

keep:
  - where: purpose == "survey"
    because: exploratory sets were not placed at random
  - where: state == "GA"
    because: the Florida stations were fished only in the first years

factors:
  month:
    from: month(date)
    groups: {May: 5, Jun: 6, Jul: 7, Aug: 8, Sep: 9, Oct: 10}
  stratum: stratum
  depth: {from: depth_m, units: m, breaks: [7, 11]}
  temperature: {from: temperature, units: °C, breaks: [25, 28]}
  salinity: {from: salinity, units: ppt, breaks: [26, 30, 33]}
  bait: bait  # bait and hook changed only between years: they are reported, and kept out of the models
  hook: hook

stages:
  young of the year: {below: 66}
  age 1+: {at_least: 66}

paired_tests:
  bait:
    from: animals
    types: {fish: bait == "fish", squid: bait == "squid"}
    where: year >= 2016
  hook:
    from: animals
    types: {12/0: hook == "12/0", 15/0: hook == "15/0"}
    where: year >= 2008 and year <= 2015

model:
  year: competes
  preset: sas

indices:
  without-2007:
    title: Without 2007
    report: {brief: true}
    replace: paired_tests
    keep:
      - where: year != 2007
        because: only in 2007 were fish bait and small hooks used together
  spline:
    title: Depth spline with bootstrap CVs
    report: {brief: true}
    replace: [paired_tests, model]
    factors:
      depth: {from: depth_m, units: m, continuous: spline, df: 3}
    model:
      year: competes
      bootstrap: {replicates: 200}
