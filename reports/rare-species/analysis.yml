# Two surveys of a rare species, with the design of SEDAR77-DW29. The data are simulated.
format: 1
species: {common: scalloped hammerhead, scientific: Sphyrna lewini}
simulated: true

data:  # what the two surveys share
  key: set_id
  year: year(date)
  catch: hammerheads
  effort: hooks * soak_minutes / 60 / 100
  units: sharks per 100 hook hours
  latitude: latitude
  longitude: longitude
  animals: {key: set_id, length: length_cm, length_label: Fork length (cm)}

factors:
  month: month(date)
  depth: {from: depth_m, units: m, breaks: [6, 9]}

model:
  year: competes
  interactions: true
  preset: sas

report:
  scale: mean

indices:
  all: false  # the surveys are not pooled
  fixed:
    title: Fixed-station survey
    survey: Example Fixed-Station Longline Survey
    data:
      sets: ../../data/rare-species/fixed-sets.csv
      animals: {file: ../../data/rare-species/fixed-lengths.csv}
    keep:
      - where: year >= 1996
        because: the stations were still being chosen in the first two years
      - where: region == "Charleston Harbor"
        because: no other region was fished every year
  stratified:
    title: Stratified survey
    survey: Example Stratified Longline Survey
    data:
      sets: ../../data/rare-species/stratified-sets.csv
      animals: {file: ../../data/rare-species/stratified-lengths.csv}
    factors:
      stratum: stratum
      temperature: {from: temperature, units: °C, breaks: [20, 25]}
      salinity: {from: salinity, units: ppt, breaks: [25, 30]}
    model:
      random: year-interactions
