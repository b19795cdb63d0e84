# Writes r_classes.rds: three invented sets, in the column classes that R users have.
sets <- data.frame(
  date = as.Date(c("2001-05-31", "2002-06-01", NA)),
  start = as.POSIXct(c("2001-05-31 22:30", "2002-06-01 04:15", NA), tz = "America/Chicago"),
  area = factor(c("Bahía", "NA", NA)),
  site = c("a", NA, "c"),
  n = c(1L, NA, 3L),
  depth = c(1.234, NA, 100000),
  valid = c(TRUE, FALSE, NA)
)
sets$clock <- structure(c(81000, 15300, NA), units = "secs", class = c("hms", "difftime"))
sets$day <- structure(c(11473L, 11839L, NA), class = c("IDate", "Date"))
class(sets) <- c("tbl_df", "tbl", "data.frame")
saveRDS(sets, "r_classes.rds")
