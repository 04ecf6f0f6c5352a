package bus

// prepareFolder does what must be done to a data folder before NATS opens it.
func prepareFolder(dir string) error {
	return finishHalfMadeStreams(dir)
}
