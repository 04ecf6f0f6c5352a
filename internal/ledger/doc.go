// Package ledger keeps the records: a hash chain of entries in a JetStream
// stream for each region, and an index of them in memory.
//
// [State] is the index. It does no I/O, and what it answers depends only on the
// set of entries, never on the order in which regions are read. [Ledger] feeds
// it from this region's stream and the copies of its peers', and [Writer] appends.
package ledger
