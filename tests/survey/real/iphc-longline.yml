# The catch table holds only sets with dogfish, so the hooks observed come from the sets file.
# Temperature starts in 2009 and is therefore no factor.
format: 1
survey: IPHC fishery-independent setline survey
species: {common: Pacific spiny dogfish, scientific: Squalus suckleyi}
data:
  sets: ../../../../shared/data/iphc-longline/sets.csv
  key: Stlkey
  animals:
    file: ../../../../shared/data/iphc-longline/dogfish_catch.csv
    key: Stlkey
    where: Species.Name == 'Spiny Dogfish'
    count: Number.Observed
  columns:
    subsampled: Year <= 2002 or Year == 2013 or Year >= 2020
    hooks_observed: No..skates.hauled * if(subsampled, 20, Avg.no..hook.skate)
  year: year(Date)
  effort: hooks_observed / 100
  units: sharks per 100 hooks observed
  latitude: MidLat.fished
  longitude: MidLon.fished
keep:
  - {where: Year >= 1998, because: dogfish were not recorded before 1998}
  - {where: Eff == 'Y', because: the set was ineffective}
factors:
  area:
    rules:
      north: MidLat.fished >= 53
      central: MidLat.fished >= 50.75
      south: MidLat.fished < 50.75
  season: {from: Date, seasons: {early: May to Jun, late: Jul to Sep}}
  depth: {from: AvgDepth..fm., units: fathoms, breaks: [60, 120], names: [shallow, middle, deep]}
  soak: {from: Soak.time..min.., label: soak time, units: min, breaks: [500, 600]}
