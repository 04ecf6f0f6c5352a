// Package accounting works out a stock's take from its records. It does no I/O.
// docs/take.md states its rules.
//
// Data goes through three steps, once:
//
//  1. Records become [tallies]: a fishery's turtles by period, stratum and
//     [class], beside its effort and estimates. A new take changes one tally.
//  2. The tallies of a period become a [fleetTake]: for each class, the turtles
//     seen and those inferred for the rest of the fleet, with their sampling error.
//  3. [weights] turn a fleet's take into a [takeFigure] in each [measure], from
//     captures to equivalents, and add the doubt about species, fates, sizes and sexes.
//
// [Cache.Assess] sums the fisheries' figures into each year's account and the use of each limit.
package accounting
