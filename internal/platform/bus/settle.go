package bus

import (
	"context"

	"github.com/nats-io/nats.go/jetstream"
)

// Settle is [Bus.Update], tried again through an election. A write whose answer was lost may have been stored,
// so next must return nil once it finds its own change.
func (b Bus) Settle(
	ctx context.Context, stream jetstream.Stream, subject string, next func(last Message) ([]byte, error),
) error {
	return b.throughElections(ctx, func(ctx context.Context) error { return b.Update(ctx, stream, subject, next) })
}
