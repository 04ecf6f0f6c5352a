// Package simulation has only tests. They run simulated fisheries, whose true
// take is known, through popmodel's accounting and controlrule's rules.
package simulation
