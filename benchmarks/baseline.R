# The peer in the speed study: the sharpnose-mixed analysis as an analyst would write it in R, on set rows.
#   Rscript baseline.R TOWS.csv INDEX.csv
suppressMessages({library(glmmTMB); library(lme4); library(emmeans)})
emm_options(lmer.df = "asymptotic")
files <- commandArgs(trailingOnly = TRUE)

tows <- subset(read.csv(files[1]), month != 6)
sets <- na.omit(with(tows, data.frame(
  cpue = rhizoprionodon_terraenovae,
  year = factor(year),
  region = factor(region),
  season = cut(month, c(3, 5, 8, 11), c("spring", "summer", "fall")),
  temperature = cut(tempB, c(-Inf, 20, 25, Inf), right = FALSE),
  salinity = cut(salB, c(-Inf, 33, 35, Inf), right = FALSE)
)))
sets$caught <- as.numeric(sets$cpue > 0)
positives <- droplevels(subset(sets, cpue > 0))

forward <- function(response, family, data) {
  fit <- function(terms) glm(reformulate(terms, response), family, data)
  mean_deviance <- function(model) deviance(model) / df.residual(model)
  null <- mean_deviance(fit("1"))
  terms <- "year"
  current <- fit(terms)
  while (length(left <- setdiff(c("region", "season", "temperature", "salinity"), terms))) {
    tried <- lapply(left, function(term) fit(c(terms, term)))
    chisq <- 2 * (sapply(tried, logLik) - as.numeric(logLik(current)))
    p <- pchisq(chisq, df.residual(current) - sapply(tried, df.residual), lower.tail = FALSE)
    gain <- 100 * (mean_deviance(current) - sapply(tried, mean_deviance)) / null
    if (!any(passes <- p < 0.05 & gain >= 1)) break
    best <- which.max(ifelse(passes, gain, -Inf))
    terms <- c(terms, left[best])
    current <- tried[[best]]
  }
  list(terms = terms, fit = current)
}
with_random <- function(terms, response) {
  lapply(terms[-1], function(factor) reformulate(c(terms, sprintf("(1 | year:%s)", factor)), response))
}

chosen <- forward("caught", binomial, sets)
fits <- c(list(chosen$fit), lapply(with_random(chosen$terms, "caught"), glmmTMB, data = sets, family = binomial))
binomial_fit <- fits[[which.min(sapply(fits, AIC))]]

chosen <- forward("log(cpue)", gaussian, positives)
fixed <- lm(reformulate(chosen$terms, "log(cpue)"), positives)
fits <- lapply(with_random(chosen$terms, "log(cpue)"), lmer, data = positives)
aic <- c(2 - 2 * as.numeric(logLik(fixed, REML = TRUE)), sapply(fits, function(fit) REMLcrit(fit) + 4 - 2 * isSingular(fit)))
positive_fit <- c(list(fixed), fits)[[which.min(aic)]]

eta <- summary(emmeans(binomial_fit, "year", data = sets))
L <- summary(emmeans(positive_fit, "year", data = positives))
m <- df.residual(fixed)
s2 <- sigma(positive_fit)^2
g <- function(t) sapply(t, function(t) 1 + sum(cumprod(m^2 * t / ((m + 1) * (1:100) * (m + 2 * (1:100) - 2)))))
gc <- g((m + 1) / (2 * m) * (s2 - L$SE^2))
gd <- g((m + 1) / m * (s2 - 2 * L$SE^2))
p <- plogis(eta$emmean)
index <- p * exp(L$emmean) * gc
cv <- sqrt(((1 - p) * eta$SE)^2 + 1 - gd / gc^2)
write.csv(data.frame(year = eta$year, index, cv), files[2], row.names = FALSE)
