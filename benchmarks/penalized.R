# The peers of the three penalized cases, as an analyst would write them in R, with the same index and CV.
#   Rscript penalized.R CASE DATA_FOLDER INDEX.csv
arguments <- commandArgs(trailingOnly = TRUE)
read <- function(file) read.csv(file.path(arguments[2], file))
in_year <- function(sets, y) transform(sets, year = factor(y, levels(sets$year)), effort = 1)

# `of_year` gives each set's prediction, and the slope of its logarithm in the coefficients.
write_index <- function(sets, covariance, of_year) {
  rows <- lapply(levels(sets$year), function(y) {
    own <- of_year(in_year(sets, y))
    gradient <- as.vector(own$mu %*% own$slopes) / sum(own$mu)
    data.frame(year = y, index = mean(own$mu), cv = sqrt(expm1(sum(gradient * (covariance %*% gradient)))))
  })
  write.csv(do.call(rbind, rows), arguments[3], row.names = FALSE)
}

seabass <- function() {
  sets <- with(read("serfs-traps/seabass.csv"), na.omit(data.frame(
    catch = Seabass, effort = Duration / 60, year = factor(Year), depth = Depth, temperature = Temperature, day = Doy
  )))
  for (name in c("depth", "temperature", "day")) sets[[name]] <- unclass(splines::ns(sets[[name]], 3))[, ]
  count <- ~ year + depth + temperature + day
  zero <- ~ year + depth + temperature
  fit <- glmmTMB::glmmTMB(update(count, catch ~ . + offset(log(effort))), sets, glmmTMB::nbinom2, zero)
  beta <- glmmTMB::fixef(fit)
  own <- seq_len(length(beta$cond) + length(beta$zi))
  write_index(sets, vcov(fit, full = TRUE)[own, own], function(frame) {
    x <- model.matrix(count, frame)
    z <- model.matrix(zero, frame)
    pi <- plogis(drop(z %*% beta$zi))
    list(mu = (1 - pi) * exp(drop(x %*% beta$cond)), slopes = cbind(x, -pi * z))
  })
}

porgy <- function() {
  library(mgcv, quietly = TRUE)
  sets <- with(subset(read("serfs-traps/species.csv"), Depth < 100), na.omit(data.frame(
    catch = red_porgy, effort = Duration / 60, year = factor(Year), depth = Depth, latitude = Lat, temperature = Temp
  )))
  smooths <- catch ~ year + s(depth, bs = "cr") + s(latitude, bs = "cr") + s(temperature, bs = "cr") + offset(log(effort))
  fit <- gam(smooths, nb(), sets, method = "REML")
  write_index(sets, vcov(fit), function(frame) {
    x <- predict(fit, frame, "lpmatrix")
    list(mu = exp(drop(x %*% coef(fit))), slopes = x)
  })
}

dogfish <- function() {
  library(Matrix, quietly = TRUE)
  caught <- with(read("iphc-longline/dogfish_catch.csv"), tapply(Number.Observed, Stlkey, sum))
  sets <- with(subset(read("iphc-longline/sets.csv"), Year >= 1998 & Eff == "Y"), data.frame(
    catch = as.vector(caught[as.character(Stlkey)]), effort = No..skates.hauled, year = factor(Year),
    station = factor(Station), region = IPHC.Charter.Region, depth = AvgDepth..fm.
  ))
  sets$catch[is.na(sets$catch)] <- 0
  sets$depth <- unclass(splines::ns(sets$depth, 3))[, ]
  model <- catch ~ year + depth + (1 | station) + (1 | year:region) + offset(log(effort))
  fit <- glmmTMB::glmmTMB(model, sets, glmmTMB::nbinom2)
  report <- TMB::sdreport(fit$obj, getJointPrecision = TRUE)
  own <- rownames(report$jointPrecision) %in% c("beta", "b")
  coefficients <- c(glmmTMB::fixef(fit)$cond, report$par.random)
  cells <- rownames(glmmTMB::ranef(fit)$cond$`year:region`)
  write_index(sets, solve(report$jointPrecision)[own, own], function(frame) {
    cell <- outer(paste(frame$year, frame$region, sep = ":"), cells, "==")
    x <- cbind(sparse.model.matrix(~ year + depth, frame), t(fac2sparse(frame$station)), cell)
    list(mu = exp(as.vector(x %*% coefficients)), slopes = x)
  })
}

list(`seabass-zero-inflated` = seabass, `porgy-smooth` = porgy, `dogfish-stations` = dogfish)[[arguments[1]]]()
