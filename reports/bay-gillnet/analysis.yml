# A long survey with few positive sets, with the design of SEDAR29-WP-12. The data are simulated.
format: 1
title: All sizes
survey: Example Bay Gillnet Survey
species: {common: blacktip shark, scientific: Carcharhinus limbatus}
simulated: true

data:
  sets: ../../data/bay-gillnet/sets.csv
  key: set_id
  year: year
  effort: hours
  units: sharks per net hour
  latitude: lat
  longitude: lon
  animals:  # one row per shark, so a set without a row is a zero
    file: ../../data/bay-gillnet/sharks.csv
    key: set_id
    length: length_cm
    length_label: Total length (cm)

factors:
  area: bay
  season:
    from: month
    groups: {Spring: [4, 5, 6, 7], Fall: [9, 10, 11], Other: 8}
  temperature: {from: temperature, units: °C, breaks: [20, 30]}
  salinity:
    from: salinity
    units: ppt
    breaks: [6, 30, 40]
    names: [Fresh, Estuarine, Marine, Hypersaline]
  oxygen:
    label: dissolved oxygen
    from: oxygen
    units: mg/L
    breaks: [5, 10]
    names: [Low, Normal, High]

stages:
  young of the year: {below: 85}
  juvenile: {at_least: 85, below: 130}
  adult: {at_least: 130}

model:
  random: year-interactions

report:
  scale: max

indices:
  juvenile:
    title: Juveniles
    stage: juvenile
    unmeasured: exclude
