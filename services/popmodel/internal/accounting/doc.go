// Package accounting works out a stock's take from its records: one figure for
// each fishery and period, the chain from captures to adult equivalents, and
// the use of each limit. It does no I/O. docs/take.md states its rules.
package accounting
