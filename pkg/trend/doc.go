// Package trend estimates the drift μ and the process variance σ² of the log of
// a count series, with their uncertainty. Each estimator assumes that the log
// of the population is a random walk with constant drift, and that counts are
// in proportion to it.
//
// [Dennis] takes counts as exact, or smooths them by a running sum, as Merrick &
// Haas (2008, NOAA Tech. Memo. NMFS-NE-207) do. [Holmes] removes observation
// error by the way variance grows with lag. [StateSpace] estimates that error,
// and joins beaches that were counted in different years.
package trend
