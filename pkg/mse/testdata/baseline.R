# The first base trial on the slow life history, vectorised over replicates, in base R.
# It is the baseline for BenchmarkSlow. Run: Rscript baseline.R
survival <- c(rep(0.8, 10), rep(0.9, 23), 0.96)
fertility <- 30
caught <- c(rep(0, 10), 1:24)
k <- 500000
last <- length(survival)

leslie <- function(s, f) {
  a <- matrix(0, last, last)
  a[cbind(c(2:last, last), 1:last)] <- s
  a[1, last] <- f
  a
}
dominant <- function(a) {
  e <- eigen(a)
  i <- which.max(Re(e$values))
  list(value = Re(e$values[i]), vector = abs(Re(e$vectors[, i])))
}
am <- dominant(leslie(survival, fertility))
v <- dominant(t(leslie(survival, fertility)))$vector
v <- v / v[last]
drop <- 1 - 1 / am$value
fished <- function(h) leslie(survival * (1 - drop / 2) - h * caught, fertility * (1 - drop / 2))
h <- uniroot(function(h) dominant(fished(h))$value - 1, c(0, 0.02), tol = 1e-14)$root
start <- dominant(fished(h))$vector
start <- start / sum(start) * k / 2
sd_n <- sqrt(log(1 + 0.25^2))
sd_c <- sqrt(log(1 + 0.5^2))
per_adult <- 0.5 * (am$value - 1) * sum(v * am$vector) / am$vector[last] * exp(qnorm(0.3) * sd_n - sd_n^2 / 2)

# One vector for each age: shifting a list copies no numbers.
simulate <- function(replicates, years = 20) {
  n <- lapply(start, rep, replicates)
  extinct <- logical(replicates)
  for (year in 1:years) {
    exposed <- 0
    for (i in 11:last) exposed <- exposed + n[[i]] * (caught[i] * v[i])
    d <- 1 - Reduce(`+`, n) * (drop / k)
    rate <- per_adult * n[[last]] * rlnorm(replicates, -sd_n^2 / 2, sd_n) * rlnorm(replicates, -sd_c^2 / 2, sd_c) / exposed
    young <- 0.8 * d
    older <- 0.9 * d
    adults <- n[[last]] * (0.96 * d - rate * caught[last]) + n[[last - 1]] * (older - rate * caught[last - 1])
    moved <- lapply(1:(last - 2), function(i) if (i <= 10) n[[i]] * young else n[[i]] * (older - rate * caught[i]))
    if (any(rate * caught[last] > older)) moved <- lapply(moved, pmax.int, 0)
    n <- c(list(n[[last]] * fertility * d), moved, list(pmax.int(adults, 0)))
    extinct <- extinct | n[[last]] < 25
  }
  c(above = mean(Reduce(`+`, n) >= k / 2), held = mean(n[[last]] >= start[last]), extinct = mean(extinct))
}

set.seed(1)
invisible(simulate(2000))
for (size in c(1000, 2000, 10000, 200000)) {
  seconds <- system.time(shares <- rowMeans(replicate(200000 / size, simulate(size))))[["elapsed"]]
  cat(sprintf("%6d at a time: %.0f ns a year; shares %.3f %.3f %.3f\n", size, seconds * 1e9 / 4e6, shares[1], shares[2], shares[3]))
}
