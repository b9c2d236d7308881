# Times rmgarch on a zero-mean model of order (1,1) with Gaussian margins, without standard errors.
# Usage: rmgarch.R returns.csv <variance> <correlation> <distribution> [<window>]
# With a window it refits on each later row, through dccroll.
if (!suppressMessages(require(rmgarch))) quit(status = 3)

arguments <- commandArgs(trailingOnly = TRUE)
returns <- as.matrix(read.csv(arguments[1]))
rownames(returns) <- format(as.Date("1990-01-01") + seq_len(nrow(returns)))
variance <- arguments[2]
window <- as.integer(arguments[5])
control <- list(eval.se = FALSE)

specify <- function(assets, variance) {
  margin <- ugarchspec(list(model = variance), list(armaOrder = c(0, 0), include.mean = FALSE))
  dccspec(multispec(replicate(assets, margin)), model = arguments[3], distribution = arguments[4])
}

# The names that differ from the service's.
renamed <- c(dcca1 = "a1", dccb1 = "b1", dccg1 = "g1", mshape = "nu")
if (variance == "eGARCH") renamed <- c(renamed, alpha1 = "gamma1", gamma1 = "alpha1")

as_json <- function(values) {
  labels <- ifelse(names(values) %in% names(renamed), renamed[names(values)], names(values))
  sprintf("{%s}", toString(sprintf('"%s": %.17g', labels, values)))
}

# Loads what rmgarch loads lazily.
invisible(dccfit(specify(2, "sGARCH"), returns[1:500, 1:2], fit.control = control))

spec <- specify(ncol(returns), variance)
if (is.na(window)) {
  time <- system.time(fit <- dccfit(spec, returns, fit.control = control))
  estimates <- lapply(seq_len(ncol(returns) + 1), function(k) fit@model$mpars[fit@model$midx[, k] == 1, k])
  objects <- vapply(estimates, as_json, "")
  cat(sprintf('{"seconds": %f, "margins": [%s], "joint": %s}\n', time[["elapsed"]], toString(head(objects, -1)), tail(objects, 1)))
} else {
  time <- system.time(dccroll(spec, returns, n.start = window, refit.every = 1, refit.window = "moving", fit.control = control))
  cat(sprintf('{"seconds": %f}\n', time[["elapsed"]]))
}
