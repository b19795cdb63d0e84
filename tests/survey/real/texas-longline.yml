# Zeros exist only after the join, on a key of five columns.
format: 1
survey: Texas estuary longline survey
species: {common: spinner shark, scientific: Carcharhinus brevipinna}
title: All sizes
data:
  sets: ../../../../shared/data/texas-longline/Set_Metadata.csv
  key: [Site, Year, Month, Day, Set]
  animals:
    file: ../../../../shared/data/texas-longline/Elasmobranches.csv
    key: [Site, Year, Month, Day, Set]
    where: Species == 'Carcharhinus_brevipinna'
    length: FL
    length_label: Fork length (mm)
  year: Year
  effort: Hooks * Soak_Time / 100
  units: sharks per 100 hook hours
  latitude: Latitude
  longitude: Longitude
factors:
  bay: Site
  season: {from: Month, groups: {early: [5, 6, 7], late: [8, 9, 10, 11]}}
  depth: {from: Depth, units: m, breaks: [3, 4]}
stages:
  small: {below: 700}
  large: {at_least: 700}
indices:
  small:
    title: Under 700 mm
    stage: small
