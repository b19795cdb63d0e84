# Writes r_workspace.RData: three invented sets, among objects that are no tables.
sets <- data.frame(n = c(1L, NA, 3L), serial = 1:3, area = factor(c("a", "b", NA)), wet = c(TRUE, NA, FALSE))
sets$day <- as.Date("2001-05-31") + 0:2
sets$fits <- list(n ~ area, baseenv(), asNamespace("stats"))
total <- compiler::cmpfun(function(x) { for (i in x) x <- x + sum(i); x })
space <- new.env(parent = .BaseNamespaceEnv)
save(total, space, sets, file = "r_workspace.RData")
