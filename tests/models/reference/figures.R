# Writes figures.json: what R computes from sets.csv, on set rows and with none of this project's code.
# Run from this folder: Rscript figures.R
# Needs car, emmeans, jsonlite, lme4, MASS, mgcv and statmod.
suppressMessages({library(emmeans); library(lme4); library(splines)})
emm_options(lmer.df = "asymptotic", msg.interaction = FALSE)
tight <- glm.control(epsilon = 1e-13, maxit = 200)
d <- read.csv("sets.csv", stringsAsFactors = TRUE)
d <- transform(d, year = factor(year), caught = as.numeric(count > 0), cpue = count / effort, w = 1)
pos <- subset(d, count > 0)
out <- list()

# The index ---------------------------------------------------------------------------------------------
g <- function(t, m) sapply(t, function(t) {
  j <- 1:150
  1 + sum(cumprod(m^2 * t / ((m + 1) * j * (m + 2 * j - 2))))
})
by_year <- function(fit, ...) {
  s <- summary(emmeans(fit, "year", nesting = NULL, ...))
  list(mean = s$emmean, se = s$SE)
}
with_limits <- function(index, cv, z = 1.959964) {
  list(index = index, cv = cv, lcl = index / exp(z * sqrt(log(1 + cv^2))))
}
lo <- function(eta, L, s2, m, correlated = FALSE, z = 1.959964) {
  v <- L$se^2
  gc <- g((m + 1) / (2 * m) * (s2 - v), m)
  c <- exp(L$mean) * gc
  vc <- exp(2 * L$mean) * (gc^2 - g((m + 1) / m * (s2 - 2 * v), m))
  p <- plogis(eta$mean)
  vp <- (p * (1 - p) * eta$se)^2
  r <- if (correlated) cor(p, exp(L$mean + v / 2)) else 0
  with_limits(c * p, sqrt(c^2 * vp + p^2 * vc + 2 * c * p * r * sqrt(vc * vp)) / (c * p), z)
}
binomial_fit <- function(terms, data = d) {
  suppressWarnings(glm(reformulate(terms, "caught"), binomial, data, weights = w, control = tight))
}
positive_fit <- function(terms, data = pos) lm(reformulate(terms, "log(cpue)"), data, weights = w)
delta <- function(b, p, eta = by_year(b, data = d), L = by_year(p, data = pos), ...) {
  lo(eta, L, sigma(p)^2, df.residual(p), ...)
}
count_index <- function(fit, ...) with(by_year(fit, data = d, offset = 0, ...), with_limits(exp(mean), se))
count_formula <- function(terms, y = "count") reformulate(c(terms, "offset(log(effort))"), y)
main <- c("year", "area", "season")
b <- binomial_fit(main)
p <- positive_fit(main)
out$default <- delta(b, p)

# Families ----------------------------------------------------------------------------------------------
poisson_fit <- function(terms) glm(count_formula(terms), poisson, d, control = tight)
negbin_fit <- function(terms) MASS::glm.nb(count_formula(terms), d, control = glm.control(1e-11, 200))
gamma_fit <- function(terms) glm(reformulate(terms, "cpue"), Gamma("log"), pos, control = tight)
gamma_ll <- function(fit) {
  a <- MASS::gamma.shape(fit, it.lim = 100, eps.max = 1e-10)$alpha
  sum(dgamma(fit$y, a, a / fitted(fit), log = TRUE))
}
out$poisson <- count_index(poisson_fit(main))
out$negative_binomial <- count_index(negbin_fit(main))
out$delta_gamma <- local({
  eta <- by_year(b, data = d)
  L <- by_year(gamma_fit(main), data = pos)
  with_limits(plogis(eta$mean) * exp(L$mean), sqrt(L$se^2 + (plogis(-eta$mean) * eta$se)^2))
})
tweedie <- function(power) {
  fit <- glm(count_formula(main, "kg"), statmod::tweedie(power, 0), d, control = tight)
  ll <- function(phi) sum(mgcv::ldTweedie(d$kg, fitted(fit), power, phi)[, 1])
  best <- optimize(ll, c(0.1, 20), maximum = TRUE, tol = 1e-9)
  list(fit = fit, power = power, phi = best$maximum, ll = best$objective)
}
tweedie_figures <- function(t) {
  c(count_index(t$fit, vcov. = vcov(t$fit, dispersion = t$phi)), t[c("power", "phi", "ll")])
}
out$tweedie_fixed <- tweedie_figures(tweedie(1.6))
power <- optimize(function(power) tweedie(power)$ll, c(1.1, 1.9), maximum = TRUE, tol = 1e-8)$maximum
out$tweedie <- tweedie_figures(tweedie(power))

# Covariates and interactions ---------------------------------------------------------------------------
both <- function(terms, ...) delta(binomial_fit(terms), positive_fit(terms), ...)
out$linear <- both(c(main, "depth"))
out$spline <- both(c(main, "ns(depth, 4)"))
crossed <- c(main, "area:season")
out$interaction <- both(crossed)
out$year_interaction <- both(c(main, "year:season"))
out$interaction_observed <- both(crossed, L = by_year(positive_fit(crossed), data = pos, weights = "proportional"))
wald <- function(fit) {
  a <- car::Anova(fit, type = 3, test.statistic = "Wald")[-1, ]
  list(term = rownames(a), df = a$Df, chisq = a$Chisq, p = a$`Pr(>Chisq)`)
}
out$type3 <- local({
  before <- options(contrasts = c("contr.sum", "contr.poly"))
  on.exit(options(before))
  list(binomial = wald(binomial_fit(crossed)), positive = wald(glm(reformulate(crossed, "log(cpue)"), data = pos)))
})

# Selection ---------------------------------------------------------------------------------------------
candidates <- c("area", "season", "gear", "survey")
forward <- function(fitter, ll = function(fit) as.numeric(logLik(fit)), by_deviance = TRUE, cross = FALSE) {
  terms <- "year"
  mean_deviance <- function(fit) deviance(fit) / df.residual(fit)
  null <- mean_deviance(fitter("1"))
  tried <- NULL
  climb <- function(pool) while (length(left <- setdiff(pool, terms))) {
    now <- fitter(terms)
    round <- do.call(rbind, lapply(left, function(term) {
      fit <- fitter(c(terms, term))
      chisq <- 2 * (ll(fit) - ll(now))
      data.frame(term, df = df.residual(fit), deviance = deviance(fit), chisq,
                 p = pchisq(chisq, df.residual(now) - df.residual(fit), lower.tail = FALSE),
                 gain = 100 * (mean_deviance(now) - mean_deviance(fit)) / null,
                 rank = if (by_deviance) mean_deviance(fit) else 2 * fit$rank - 2 * ll(fit))
    }))
    round <- round[order(round$rank), ]
    tried <<- rbind(tried, round[c("term", "df", "deviance", "chisq", "p")])
    passing <- round$term[round$p < 0.05 & (round$gain >= 1 | !by_deviance)]
    if (!length(passing)) break
    terms <<- c(terms, passing[1])
  }
  climb(candidates)
  if (cross) climb(combn(terms, 2, paste, collapse = ":"))
  list(terms = I(terms), tried = as.list(tried))
}
backward <- function(fitter) {
  terms <- c("year", candidates)
  tried <- NULL
  while (length(terms) > 1) {
    a <- drop1(fitter(terms), terms[-1], test = "Chisq")[-1, ]
    round <- data.frame(term = rownames(a), p = a$`Pr(>Chi)`)
    round <- round[order(-round$p), ]
    tried <- rbind(tried, round)
    if (round$p[1] <= 0.1) break
    terms <- setdiff(terms, round$term[1])
  }
  list(terms = I(terms), tried = as.list(tried))
}
by_aic <- function(fit) {
  best <- step(fit, list(lower = ~year, upper = reformulate(c("year", candidates))), trace = 0)
  list(terms = I(attr(terms(best), "term.labels")), aic = AIC(best))
}
cells <- function(names, data = d) aggregate(cbind(events = caught, trials = w) ~ ., data[c(names, "caught", "w")], sum)
cell_fit <- function(terms, data) glm(reformulate(terms, "cbind(events, trials - events)"), binomial, data, control = tight)
out$selection <- list(
  interactions = list(binomial = forward(binomial_fit, cross = TRUE), positive = forward(positive_fit, cross = TRUE)),
  cells = list(binomial = forward(function(terms) cell_fit(terms, cells(c("year", candidates))))),
  delta_gamma = list(positive = forward(gamma_fit, gamma_ll)),
  poisson = list(count = forward(poisson_fit, by_deviance = FALSE)),
  negative_binomial = list(count = forward(negbin_fit, by_deviance = FALSE)),
  backward = list(binomial = backward(binomial_fit), positive = backward(positive_fit)),
  aic = list(binomial = by_aic(glm(caught ~ year, binomial, d)), positive = by_aic(lm(log(cpue) ~ year, pos)))
)

# Area weights ------------------------------------------------------------------------------------------
weighted <- transform(d, w = c(100, 300)[survey] / as.vector(table(survey))[survey])
weighted$w <- weighted$w / mean(weighted$w)
weighted_pos <- transform(subset(weighted, count > 0), w = w / mean(w))
bw <- binomial_fit(c("year", "survey", "area"), weighted)
pw <- positive_fit(c("year", "survey", "area"), weighted_pos)
sandwich <- function(fit, w, scale = 1) {
  X <- model.matrix(fit)
  wv <- fit$weights  # the sets' weights times the family's working weights
  bread <- solve(crossprod(X, wv * X))
  scale * bread %*% crossprod(X, w * wv * X) %*% bread
}
robust <- function(fit, data, ...) by_year(fit, data = data, vcov. = sandwich(fit, data$w, ...))
out$area_sandwich <- delta(bw, pw, robust(bw, weighted), robust(pw, weighted_pos, sigma(pw)^2))
out$area_model <- delta(bw, pw, by_year(bw, data = weighted), by_year(pw, data = weighted_pos))
margins <- function(name) (tapply(weighted_pos$w, weighted_pos[[name]], sum) / nrow(weighted_pos))[-1]
K <- cbind(1, diag(6)[, -1], matrix(c(margins("survey"), margins("area")), 6, 3, byrow = TRUE))
contrast <- function(K, beta, V) list(mean = drop(K %*% beta), se = sqrt(diag(K %*% V %*% t(K))))
out$area_observed <- delta(bw, pw, by_year(bw, data = weighted), contrast(K, coef(pw), vcov(pw)))
nw <- MASS::glm.nb(count_formula(c("year", "survey", "area")), weighted, weights = w, control = glm.control(1e-11, 200))
out$area_negative_binomial <- count_index(nw, vcov. = sandwich(nw, weighted$w))

# Averaged predictions, with numerical gradients --------------------------------------------------------
averaged <- function(fits, frame = d, area = rep(1, nrow(frame))) {
  found <- sapply(levels(d$year), function(y) {
    rows <- transform(frame, year = factor(y, levels(d$year)), effort = 1)
    X <- lapply(fits, function(fit) model.matrix(delete.response(terms(fit)), rows, xlev = fit$xlevels))
    rate <- function(k, beta) {
      fit <- fits[[k]]
      if (inherits(fit, "glm")) return(family(fit)$linkinv(X[[k]] %*% beta))
      exp(X[[k]] %*% beta + (sigma(fit)^2 - rowSums((X[[k]] %*% vcov(fit)) * X[[k]])) / 2)
    }
    log_index <- function(betas) log(weighted.mean(Reduce(`*`, Map(rate, seq_along(fits), betas)), area))
    betas <- lapply(fits, coef)
    variance <- sum(sapply(seq_along(fits), function(k) {
      moved <- function(j, by) log_index(replace(betas, k, list(replace(betas[[k]], j, betas[[k]][j] + by))))
      g <- sapply(seq_along(betas[[k]]), function(j) (moved(j, 1e-6) - moved(j, -1e-6)) / 2e-6)
      of_s2 <- if (inherits(fits[[k]], "glm")) 0 else sigma(fits[[k]])^4 / (2 * df.residual(fits[[k]]))
      drop(g %*% vcov(fits[[k]]) %*% g) + of_s2
    }))
    c(exp(log_index(betas)), variance)
  }, USE.NAMES = FALSE)
  with_limits(found[1, ], sqrt(expm1(found[2, ])))
}
varied <- c(main, "depth", "year:season")
sloped <- c(main, "depth", "year:depth")
grid <- data.frame(area = c("east", "west", "west"), season = c("fall", "fall", "spring"), depth = c(12, 33, 70))
out$predictions <- list(
  delta_lognormal = averaged(list(binomial_fit(varied), positive_fit(varied))),
  delta_gamma = averaged(list(binomial_fit(varied), gamma_fit(varied))),
  poisson = averaged(list(poisson_fit(varied))),
  negative_binomial = averaged(list(negbin_fit(varied))),
  sloped = averaged(list(binomial_fit(sloped), positive_fit(sloped))),
  cells = averaged(list(binomial_fit(varied), positive_fit(varied)), grid, c(10, 30, 60))
)

# Each SAS convention alone -----------------------------------------------------------------------------
pearson <- function(fit) sum(residuals(fit, "pearson")^2) / df.residual(fit)
scaled <- function(fit, data) by_year(fit, data = data, vcov. = vcov(fit) * pearson(fit))
pooled <- cells(main)
observed <- by_year(p, data = pos, weights = "proportional")
out$pearson <- delta(b, p, scaled(b, d))
out$cells_pearson <- delta(b, p, scaled(cell_fit(main, pooled), pooled))
out$observed <- delta(b, p, L = observed)
out$correlation <- delta(b, p, correlated = TRUE)
out$z <- delta(b, p, z = 2)
out$sas <- delta(b, p, scaled(cell_fit(main, pooled), pooled), observed, correlated = TRUE, z = 2)

# CVs from the full model ---------------------------------------------------------------------------------
out$full_model <- both(c("year", candidates))
out$full_negative_binomial <- local({
  fit <- negbin_fit(c("year", candidates))
  mu <- fitted(fit)
  X <- model.matrix(fit)
  information <- function(theta) crossprod(X, X * mu * theta / (mu + theta))
  cox_reid <- function(theta) sum(dnbinom(d$count, theta, mu = mu, log = TRUE)) - log(det(information(theta))) / 2
  theta <- optimize(cox_reid, c(0.1, 10), maximum = TRUE, tol = 1e-9)$maximum
  count_index(fit, vcov. = solve(information(theta)))
})

# Random year × area --------------------------------------------------------------------------------------
bm <- glmer(caught ~ year + area + season + (1 | year:area), d, binomial,
            control = glmerControl("bobyqa", tolPwrss = 1e-12))
pm <- lmer(log(cpue) ~ year + area + season + (1 | year:area), pos)
X <- model.matrix(p)
added <- qr(cbind(X, model.matrix(~ 0 + year:area, pos)))$rank - ncol(X)
mixed <- function(eta = by_year(bm), m = nrow(X) - ncol(X)) lo(eta, by_year(pm), sigma(pm)^2, m)
out$mixed <- c(mixed(), list(
  variance = list(binomial = VarCorr(bm)[[1]][1], positive = VarCorr(pm)[[1]][1]),
  neg2ll = list(binomial = -2 * as.numeric(logLik(bm)), positive = REMLcrit(pm))
))
out$containment <- mixed(m = added)
pseudo <- function(data, free_scale) {  # dense matrices, straight from the definition of −2 Res LL
  X <- model.matrix(~ year + area + season, data)
  ZZ <- tcrossprod(model.matrix(~ 0 + year:area, data))
  y <- data$events / data$trials
  eta <- qlogis((data$events + 0.5) / (data$trials + 1))
  for (iteration in 1:25) {
    mu <- plogis(eta)
    z <- eta + (y - mu) / (mu * (1 - mu))
    reml <- function(ratio) {
      V <- ratio * ZZ + diag(1 / (data$trials * mu * (1 - mu)))
      Vi <- chol2inv(chol(V))
      information <- t(X) %*% Vi %*% X
      beta <- solve(information, t(X) %*% Vi %*% z)
      e <- z - X %*% beta
      squares <- drop(t(e) %*% Vi %*% e)
      df <- nrow(X) - ncol(X)
      s2 <- if (free_scale) squares / df else 1
      neg2ll <- determinant(s2 * V)$modulus + determinant(information / s2)$modulus + squares / s2 + df * log(2 * pi)
      list(neg2ll = as.numeric(neg2ll), beta = beta, V = s2 * solve(information),
           eta = drop(X %*% beta + ratio * ZZ %*% Vi %*% e))
    }
    fit <- reml(optimize(function(ratio) reml(ratio)$neg2ll, c(0, 5), tol = 1e-8)$minimum)
    if (max(abs(fit$eta - eta)) < 1e-6) break
    eta <- fit$eta
  }
  equal <- cbind(1, diag(6)[, -1], 1 / 3, 1 / 3, 1 / 2)
  c(mixed(contrast(equal, fit$beta, fit$V)), list(neg2ll = fit$neg2ll))
}
out$pseudo <- pseudo(transform(d, events = caught, trials = 1), FALSE)
out$pseudo_cells <- pseudo(pooled, TRUE)

# Bootstrap, with R's own random numbers ----------------------------------------------------------------
resampled_cv <- function(unit, replicates = 4000) {
  X <- model.matrix(~ year + area + season, d)
  equal <- cbind(1, diag(6)[, -1], 1 / 3, 1 / 3, 1 / 2)
  units <- lapply(split(seq_len(nrow(d)), d$year), function(rows) split(rows, unit[rows]))
  draws <- replicate(replicates, {
    rows <- unlist(lapply(units, sample, replace = TRUE), use.names = FALSE)
    caught <- rows[d$count[rows] > 0]
    eta <- equal %*% suppressWarnings(glm.fit(X[rows, ], d$caught[rows], family = binomial()))$coefficients
    fit <- lm.fit(X[caught, ], log(d$cpue[caught]))
    s2 <- sum(fit$residuals^2) / fit$df.residual
    L <- contrast(equal, fit$coefficients, s2 * solve(crossprod(X[caught, ])))
    lo(list(mean = drop(eta), se = 0), L, s2, fit$df.residual)$index
  })
  list(cv = apply(draws, 1, sd) / out$default$index)
}
set.seed(1)
out$bootstrap_sets <- resampled_cv(seq_len(nrow(d)))
out$bootstrap_trips <- resampled_cv(d$trip)

out$computed_with <- R.version.string
writeLines(jsonlite::toJSON(out, auto_unbox = TRUE, digits = I(9), pretty = TRUE), "figures.json")
