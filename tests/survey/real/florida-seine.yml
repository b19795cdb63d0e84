# SAS files. Some hauls have several rows, and '.' marks missing text.
format: 1
survey: Tequesta seine survey
species: {common: spotted seatrout, scientific: Cynoscion nebulosus}
data:
  sets: ../../../../shared/data/florida-seine/tqm_cn_c.sas7bdat
  key: Reference
  several_rows: sum
  animals:
    file: ../../../../shared/data/florida-seine/tqm_cn_l.sas7bdat
    key: bio_reference
    count: COUNT
    length: sl
    length_label: Standard length (mm)
  year: year(date)
  catch: number
  units: fish per haul
  set_name: haul
  latitude: Latitude
  longitude: Longitude
keep:
  - {where: "Zone in ['I', 'J', 'T']", because: the zone was seldom sampled}
factors:
  zone: Zone
  season:
    from: date
    seasons: {winter: Dec to Feb, spring: Mar to May, summer: Jun to Aug, fall: Sep to Nov}
  time: {from: starttime, label: time of day, bands: {morning: 05:00 to 12:00, afternoon: 12:00 to 19:00}}
  shore: {from: Shore, label: shore type}
  salinity: {from: salinity, breaks: [20, 30]}
