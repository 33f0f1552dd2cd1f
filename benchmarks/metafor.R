# The CPU seconds of metafor's fits, for benchmarks/engine.py. Arguments: a folder with x.csv and
# u.csv, which have a row for each point; an estimator of tau; and "points" or "bootstrap".
suppressMessages(library(metafor))
args <- commandArgs(trailingOnly = TRUE)
x <- as.matrix(read.csv(file.path(args[1], "x.csv"), header = FALSE))
u <- as.matrix(read.csv(file.path(args[1], "u.csv"), header = FALSE))
first <- rma(x[1, ], sei = u[1, ], method = args[2])
set.seed(1)
spent <- system.time(
  for (row in seq_len(nrow(x))) {
    if (args[3] == "points") {
      rstandard(rma(x[row, ], sei = u[row, ], method = args[2]))
    } else {
      drawn <- rnorm(ncol(x), 0, sqrt(u[1, ]^2 + first$tau2))
      try(rma(drawn, sei = u[1, ], method = args[2]), silent = TRUE)
    }
  }
)
cat(spent[["user.self"]] + spent[["sys.self"]], coef(first), "\n")
