# Three surveys in one index, with the design of SEDAR29-WP-22. The data are simulated.
format: 1
title: Weighted by sample size
survey: Example Combined Longline Survey
species: {common: blacktip shark, scientific: Carcharhinus limbatus}
simulated: true

data:  # what the surveys share
  year: year(date)
  units: sharks per set

surveys:  # each has its own files; 'columns' gives them common names and units
  Eastern:
    area: 1450
    sets: ../../data/combined-longline/eastern-sets.csv
    key: set_id
    catch: sharks
    latitude: latitude
    longitude: longitude
    animals:
      file: ../../data/combined-longline/eastern-lengths.csv
      key: set_id
      length: length_cm
      length_label: Fork length (cm)
  Inshore:
    area: 190
    sets: ../../data/combined-longline/inshore-sets.csv
    key: Station
    catch: Blacktip
    latitude: Lat
    longitude: Long
    columns:
      date: Sample Date
      hook: Hook Size
      depth_m: "`Depth (ft)` * 0.3048"
    animals:
      file: ../../data/combined-longline/inshore-lengths.csv
      key: Station
      length: "`FL (mm)` / 10"
      length_label: Fork length (cm)
  Western:
    area: 1050
    sets: ../../data/combined-longline/western-sets.csv
    key: SETNO
    catch: NUM
    latitude: DECLAT
    longitude: DECLON
    columns: {date: SETDATE, block: GRID, depth_m: DEPTH}
    animals:
      file: ../../data/combined-longline/western-lengths.csv
      key: SETNO
      length: FORKLEN
      length_label: Fork length (cm)

factors:
  area: block
  season:
    from: date
    seasons: {Spring: Mar to May, Summer: Jun to Aug, Fall: Sep to Nov}
  depth: {from: depth_m, units: m, breaks: [5, 10]}
  hook: {from: hook, label: hook size}

model:
  family: negative-binomial
  selection: backward
  alpha: 0.10
  weights: sample-size
  compare_families: [delta-lognormal, delta-gamma, poisson]

report:
  scale: max
  retrospective: 3
  outlines:
    Sound: [[-89.13, 30.26], [-88.24, 30.26], [-88.24, 30.31], [-89.13, 30.31], [-89.13, 30.26]]
    Shelf: [[-89.02, 30.105], [-87.81, 30.105], [-87.81, 30.175], [-89.02, 30.175], [-89.02, 30.105]]

indices:
  area:
    title: Weighted by area
    report: {brief: true}
    model: {weights: area, compare_families: null}
  delta:
    title: Delta-lognormal
    report: {brief: true}
    replace: model
    model: {family: delta-lognormal, selection: forward}
