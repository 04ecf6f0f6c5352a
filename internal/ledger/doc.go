// Package ledger keeps the records: a hash chain of entries in a JetStream
// stream for each region, and an index of them in memory.
//
// [State] is the index. It does no I/O, and what it answers depends only on the
// set of records, never on their order. [Ledger] feeds it from the stream, and
// [Writer] appends.
package ledger
