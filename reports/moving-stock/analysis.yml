# A trawl survey whose coverage shifts north while the stock moves. The data are simulated.
format: 1
title: Spatio-temporal
survey: Example Shelf Trawl Survey
species: {common: lane snapper, scientific: Lutjanus synagris}
simulated: true

data:
  sets: ../../data/moving-stock/tows.csv
  key: set_id
  year: year
  catch: catch
  effort: minutes / 30
  units: fish per 30 minutes
  set_name: tow
  latitude: latitude
  longitude: longitude

factors:
  light: {from: light, label: time of day}

model:
  family: negative-binomial
  selection: none
  terms: {count: [year, light]}
  spatial:  # 'spatial: {}' would do: every key below is optional
    yearly: ar1
    mesh: {spacing: 36}
    grid:
      outline: [[-82.2, 25.6], [-83.9, 25.6], [-84.7, 27.9], [-85.2, 29.2], [-83.6, 29.3], [-83.1, 27.9]]
    regions:
      South: latitude < 27.5
      North: latitude >= 27.5
