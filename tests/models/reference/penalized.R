# Writes penalized.json: what R computes from sets.csv for random effects, smooths and zero-inflated counts.
# Run from this folder: Rscript penalized.R
# Needs glmmTMB, jsonlite, lme4 and mgcv.
suppressMessages({library(glmmTMB); library(mgcv)})
d <- read.csv("sets.csv", stringsAsFactors = TRUE)
# Larger counts, with an extra zero in every third set, and in every second one below 40 m.
d$inflated <- (d$count + d$trip %% 3) * (seq_len(nrow(d)) %% ifelse(d$depth > 40, 2, 3) != 0)
d <- transform(d, year = factor(year), caught = as.numeric(count > 0), cpue = count / effort)
pos <- subset(d, count > 0)
years <- levels(d$year)
at <- function(y, frame = d) { frame$year <- factor(y, years); frame$effort <- 1; frame }
balanced <- expand.grid(area = levels(d$area), season = levels(d$season), depth = mean(d$depth))
out <- list()

# Random effects ----------------------------------------------------------------------------------------
tight <- glmmTMBControl(optCtrl = list(rel.tol = 1e-13, iter.max = 1000, eval.max = 1000))
mixed <- function(response, family, data = d, ...) {
  suppressWarnings(glmmTMB(as.formula(paste(response, "+ year + season + (1 | trip) + (1 | year:area)")), data, family, control = tight, ...))
}
ls_means <- function(fit) {
  x <- t(sapply(years, function(y) colMeans(model.matrix(~ year + season, at(y, balanced)))))
  list(mean = drop(x %*% fixef(fit)$cond), se = sqrt(diag(x %*% vcov(fit)$cond %*% t(x))))
}
described <- function(fit) {
  sd <- sapply(VarCorr(fit)$cond, attr, "stddev")
  c(ls_means(fit), list(sd = unname(sd), neg2ll = -2 * as.numeric(logLik(fit))))
}
negative_binomial <- mixed("count ~ offset(log(effort))", nbinom2)
out$mixed <- list(
  binomial = described(mixed("caught ~ 1", binomial)),
  gamma = described(mixed("cpue ~ 1", Gamma("log"), pos)),
  poisson = described(mixed("count ~ offset(log(effort))", poisson)),
  `negative-binomial` = described(negative_binomial),
  tweedie = described(mixed("kg ~ offset(log(effort))", tweedie)),
  lognormal = local({
    fit <- lme4::lmer(log(cpue) ~ year + season + (1 | trip) + (1 | year:area), pos)
    x <- t(sapply(years, function(y) colMeans(model.matrix(~ year + season, at(y, balanced)))))
    list(mean = drop(x %*% lme4::fixef(fit)), se = sqrt(diag(x %*% as.matrix(vcov(fit)) %*% t(x))),
         sd = unname(sapply(lme4::VarCorr(fit), attr, "stddev")), neg2ll = lme4::REMLcrit(fit))
  })
)
averaged <- function(log_index, gradient, covariance) {
  list(index = exp(log_index), cv = sqrt(expm1(diag(gradient %*% covariance %*% t(gradient)))))
}
out$mixed_predictions <- local({
  report <- TMB::sdreport(negative_binomial$obj, getJointPrecision = TRUE)
  own <- rownames(report$jointPrecision) %in% c("beta", "b")
  covariance <- solve(as.matrix(report$jointPrecision))[own, own]
  coefficients <- c(fixef(negative_binomial)$cond, report$par.random)
  cells <- rownames(ranef(negative_binomial)$cond$`year:area`)
  each <- lapply(years, function(y) {
    x <- cbind(model.matrix(~ year + season, at(y)), outer(d$trip, 1:90, "=="), outer(paste(y, d$area, sep = ":"), cells, "=="))
    mu <- drop(exp(x %*% coefficients))
    list(log(mean(mu)), colSums(x * mu) / sum(mu))
  })
  limits <- confint(negative_binomial, "theta_")
  c(averaged(sapply(each, `[[`, 1), t(sapply(each, `[[`, 2)), covariance), list(sd_lcl = unname(limits[, 1])))
})

# Smooths -----------------------------------------------------------------------------------------------
smooth <- function(response, family, data = d, extra = "") {
  gam(as.formula(paste(response, "+ year + season + s(depth, bs = 'cr')", extra)), family, data, method = "REML")
}
curve <- function(fit, data = d) {
  x <- t(sapply(years, function(y) colMeans(predict(fit, transform(at(y, balanced), depth = mean(data$depth)), "lpmatrix"))))
  ends <- predict(fit, transform(d[1:2, ], depth = range(data$depth)), "terms", se.fit = TRUE)
  list(mean = drop(x %*% coef(fit)), se = sqrt(diag(x %*% vcov(fit) %*% t(x))), edf = summary(fit)$edf,
       ends = ends$fit[, "s(depth)"], ends_se = ends$se.fit[, "s(depth)"], p = summary(fit)$s.pv)
}
out$smooth <- list(
  binomial = curve(smooth("caught ~ 1", binomial)),
  lognormal = curve(smooth("log(cpue) ~ 1", gaussian, pos), pos),
  gamma = curve(smooth("cpue ~ 1", Gamma("log"), pos), pos),
  poisson = curve(smooth("count ~ offset(log(effort))", poisson)),
  `negative-binomial` = curve(smooth("count ~ offset(log(effort))", nb())),
  tweedie = curve(smooth("kg ~ offset(log(effort))", tw(a = 1.05, b = 1.95)))
)
out$smooth_and_trip <- local({
  fit <- smooth("count ~ offset(log(effort))", poisson, transform(d, trip = factor(trip)), "+ s(trip, bs = 're')")
  list(edf = summary(fit)$edf[1], sd = 1 / sqrt(fit$sp[[2]]), year = unname(coef(fit)[2:6]))
})

# Extra zeros -------------------------------------------------------------------------------------------
inflated <- function(family, zero = ~depth, count = "year + area + season", ...) {
  suppressWarnings(glmmTMB(as.formula(paste("inflated ~ offset(log(effort)) +", count)), d, family, zero, control = tight, ...))
}
of_zeros <- function(fit) {
  beta <- c(fixef(fit)$cond, fixef(fit)$zi)
  covariance <- vcov(fit, full = TRUE)[seq_along(beta), seq_along(beta)]
  log_index <- function(beta, frame, pool) {
    sapply(years, function(y) {
      count <- pool(model.matrix(~ year + area + season, at(y, frame))) %*% head(beta, -2)
      log(mean(exp(count) * plogis(-pool(model.matrix(~depth, frame)) %*% tail(beta, 2))))
    })
  }
  index <- function(...) {
    gradient <- sapply(seq_along(beta), function(j) {
      step <- 1e-6 * (seq_along(beta) == j)
      (log_index(beta + step, ...) - log_index(beta - step, ...)) / 2e-6
    })
    averaged(log_index(beta, ...), gradient, covariance)
  }
  list(predictions = index(d, identity), `ls-means` = index(balanced, colMeans), neg2ll = -2 * as.numeric(logLik(fit)), aic = AIC(fit))
}
out$inflated <- list(
  poisson = of_zeros(inflated(poisson)),
  `negative-binomial` = of_zeros(inflated(nbinom2, start = list(betazi = c(-1, 0.02), beta = c(1.5, rep(0, 8))))),  # from 0 it stops at a lower peak
  offset = of_zeros(inflated(poisson, ~ depth + offset(log(effort))))
)
out$inflated_mixed <- local({
  fit <- inflated(poisson, count = "year + area + season + (1 | trip)")
  list(sd = unname(attr(VarCorr(fit)$cond$trip, "stddev")), neg2ll = -2 * as.numeric(logLik(fit)))
})
out$inflated_aic <- list(
  count = sapply(c(year = "year", area = "year + area", season = "year + season"), function(terms) AIC(inflated(poisson, ~1, terms)), simplify = FALSE),
  zero = sapply(c(year = ~year, area = ~area, season = ~season), function(zero) AIC(inflated(poisson, zero)), simplify = FALSE)
)
jsonlite::write_json(out, "penalized.json", auto_unbox = TRUE, digits = I(8), pretty = TRUE)
