// Package diffusion gives the risk of quasi-extinction, and the chance of
// recovery, of a population whose log size is a Brownian motion with drift. It
// follows Merrick & Haas (2008, NOAA Tech. Memo. NMFS-NE-207), and for
// allowable removals option 4 of Heppell (2005, report to the Southeast
// Fisheries Science Center).
//
// It assumes no density dependence, and yearly changes that are independent
// and keep the same mean and variance. A yearly take acts as a constant rate:
// its share of the population at the start.
package diffusion
