# No effort column, so a tow is the unit. Blacktip has years without a catch.
format: 1
survey: SEAMAP South Atlantic coastal trawl survey
species: {common: blacktip shark, scientific: Carcharhinus limbatus}
title: Blacktip shark
data:
  sets: ../../../../shared/data/seamap-trawl/tows.csv
  key: EVENTNAME
  year: year(date)
  catch: carcharhinus_limbatus
  units: sharks per tow
  set_name: tow
  latitude: lat
  longitude: long
keep:
  - {where: month != 6, because: June was seldom sampled}
factors:
  region: region
  season: {from: date, seasons: {spring: Apr to May, summer: Jul to Aug, fall: Sep to Nov}}
  temperature: {from: tempB, label: bottom temperature, units: °C, breaks: [20, 25]}
indices:
  smooth dogfish:  # one tow holds 1,342 of them
    title: Smooth dogfish
    species: {common: smooth dogfish, scientific: Mustelus canis}
    data: {catch: mustelus_canis}
