package server

import (
	"google.golang.org/grpc/experimental"
	"google.golang.org/grpc/mem"
)

// streamWorkers goroutines are kept for calls, since a new one must grow its stack. More are started when they are busy.
const streamWorkers = 16

// gRPC has no buffer between 32 KiB and 1 MiB, and clears a whole one for each message. A stock's
// status is in between, so the sizes here fill the gap. They can only be set as a program starts.
func init() {
	powersOfTwo := []uint8{8, 12, 14, 15, 16, 17, 18, 19, 20}
	pool, err := mem.NewBinaryTieredBufferPool(powersOfTwo...)
	if err != nil {
		panic(err)
	}
	experimental.SetDefaultBufferPool(pool)
}
