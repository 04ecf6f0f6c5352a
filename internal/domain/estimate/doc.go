// Package estimate holds a take with its doubt, and gives its interval and its chance of passing a limit.
//
// Take in equivalents is a weighted sum of rare counts, and the turtles that
// weigh most are the ones least often seen. One distribution fitted to what was
// seen would miss them. So a take has three: the central one, a high one that
// supposes one more turtle of the heaviest class, and a low one that supposes
// one of the lightest. The interval runs from the low one's 2.5th percentile to
// the high one's 97.5th. docs/take.md gives its coverage in simulation.
package estimate
