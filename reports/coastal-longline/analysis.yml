# Observers on a commercial fleet, with the design of SEDAR21-DW-04. The data are simulated.
format: 1
title: All areas
survey: Example Coastal Longline Observer Program
species: {common: blacknose shark, scientific: Carcharhinus acronotus}
simulated: true

data:
  sets: ../../data/coastal-longline/sets.csv
  key: set_id
  year: year(date)
  catch: kept + released
  effort: hooks * soak_hours / 1000
  units: sharks per 1,000 hook hours
  latitude: latitude
  longitude: longitude
  vessel: vessel  # cells with fewer than three vessels are withheld
  animals:
    file: ../../data/coastal-longline/lengths.csv
    key: set_id
    length: length_cm
    length_label: Fork length (cm)

factors:
  area:
    rules:  # the first true rule wins
      Gulf of Mexico: longitude < -82
      South Florida: latitude < 27.85
      Central Florida: latitude < 30
      North Florida and Georgia: latitude < 32
      North Carolina: latitude >= 32
  target: target
  time:
    label: time of day
    from: set_time
    bands: {Dawn: "04:01 to 10:00", Day: "10:01 to 16:00", Dusk: "16:01 to 22:00", Night: "22:01 to 04:00"}
  season:
    from: date
    seasons: {Winter: Jan to Mar, Spring: Apr to Jun, Summer: Jul to Sep, Fall: Oct to Dec}
  hook:
    label: hook size
    from: hook_size
    breaks: [15, 18]
    names: [Small, Medium, Large]

model:
  random: year-interactions

report:
  scale: max
  nominal_cv: sd
  retrospective: 2

indices:
  atlantic:
    title: Atlantic only
    report: {brief: true}
    keep:
      - where: longitude > -82
        because: the Gulf of Mexico is treated as a separate stock
