# Times one chain of dcc-t.stan at rstan's default settings. Arguments: the returns as CSV, the warm-up and the draws.
if (!requireNamespace("rstan", quietly = TRUE)) quit(status = 3)
arguments <- commandArgs(trailingOnly = TRUE)
returns <- as.matrix(read.csv(arguments[1]))
warmup <- as.integer(arguments[2])
draws <- as.integer(arguments[3])
assets <- ncol(returns)

# Compiling takes longer than sampling and is not timed, so the result is kept in R's cache folder.
script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
program <- file.path(dirname(script), "dcc-t.stan")
cache <- file.path(tools::R_user_dir("DccService", "cache"), paste0(tools::md5sum(program), "-", packageVersion("rstan"), ".rds"))
if (!file.exists(cache)) {
  dir.create(dirname(cache), recursive = TRUE, showWarnings = FALSE)
  # Debian's BH package holds no headers: it relies on the system's Boost.
  boost <- if (!nzchar(system.file("include", package = "BH"))) "/usr/include"
  saveRDS(rstan::stan_model(program, boost_lib = boost), cache)
}

# The service starts near the mode, so Stan does too.
start <- list(
  omega = rep(0.025, assets), garch = matrix(c(0.06, 0.92, 0.02), assets, 3, byrow = TRUE), dcc = c(0.04, 0.7, 0.26), nu = 8)
fit <- rstan::sampling(
  readRDS(cache), list(T = nrow(returns), N = assets, r = returns),
  chains = 1, warmup = warmup, iter = warmup + draws, init = list(start), seed = 1, refresh = 0)

margins <- sprintf(c("omega[%d]", "garch[%d,1]", "garch[%d,2]"), rep(seq_len(assets), each = 3))
sample <- as.matrix(fit)[, c(margins, "dcc[1]", "dcc[2]", "nu")]
cat(sprintf(
  '\n{"seconds": %f, "effectiveSampleSize": %f, "means": [%s]}\n',
  sum(rstan::get_elapsed_time(fit)), min(apply(sample, 2, rstan::ess_bulk)), toString(colMeans(sample))))
