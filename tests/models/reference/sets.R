# Writes sets.csv: a small simulated survey for figures.R. Run from this folder: Rscript sets.R
set.seed(20)
trips <- 90
trip <- rep(seq_len(trips), each = 5)
n <- length(trip)
d <- data.frame(trip, year = 2001 + (trip - 1) %% 6, survey = ifelse(trip <= 66, "inshore", "offshore"))
d$area <- sample(c("east", "north", "west"), n, TRUE, c(0.55, 0.3, 0.15))
d$season <- sample(c("fall", "spring"), n, TRUE, c(0.7, 0.3))
d$gear <- sample(c("a", "b", "c"), n, TRUE)
d$depth <- round(runif(n, 5, 60))
d$effort <- sample(c(1, 1.5, 2), n, TRUE)
cell <- as.integer(interaction(d$year, d$area))
eta <- c(0.5, 0.2, 0.3, -0.2, -0.3, -0.7)[d$year - 2000] + c(east = 0, north = 0.9, west = -0.5)[d$area] +
  0.7 * (d$season == "spring") - 1.9 * (d$season == "spring" & d$area == "north") +
  0.5 * (d$survey == "offshore") - ((d$depth - 25) / 28)^2 + rnorm(trips, 0, 0.6)[trip] + rnorm(18, 0, 0.6)[cell]
d$count <- rnbinom(n, mu = d$effort * exp(eta), size = 2.5)
d$kg <- round(rgamma(n, shape = 3 * d$count, rate = 2), 2)
write.csv(d, "sets.csv", row.names = FALSE, quote = FALSE)
