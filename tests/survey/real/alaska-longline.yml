# NA counts are missing, not zeros. Three impossible positions stay in the model and off the map.
format: 1
survey: Southeast Alaska sablefish longline survey
species: {common: Pacific spiny dogfish, scientific: Squalus suckleyi}
data:
  sets: ../../../../shared/data/alaska-longline/ADFG_SEAK_LL2022.csv
  year: Year
  catch: dogf_no
  effort: hooks_tot / 1000
  units: sharks per 1,000 hooks
  latitude: Lat
  longitude: Long
keep:
  - {where: hooks_tot >= 100, because: the gear was incomplete}
  - {where: 0 < Avg_Depth_fms < 1000, because: the recorded depth is impossible}
factors:
  strait:
    from: Project
    groups: {Chatham: Chatham Sablefish LL Survey, Clarence: Clarence Sablefish LL Survey}
  depth: {from: Avg_Depth_fms, units: fathoms, breaks: [250, 300]}
