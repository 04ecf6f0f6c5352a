package bus

import (
	"context"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go/jetstream"
)

// Numbers sums up a set of messages, each by its number in its stream, from 1.
type Numbers struct {
	First, Last uint64
	Count       uint64
}

// Add takes in a number that is above the others.
func (n *Numbers) Add(number uint64) {
	if n.Count == 0 {
		n.First = number
	}
	n.Last = number
	n.Count++
}

func (n Numbers) String() string {
	switch n.Count {
	case 1:
		return fmt.Sprintf("message %d", n.First)
	case n.Last - n.First + 1:
		return fmt.Sprintf("messages %d to %d", n.First, n.Last)
	}
	return fmt.Sprintf("%d of the messages %d to %d", n.Count, n.First, n.Last)
}

// Condition is what a reading of every copy of a stream found.
type Condition struct {
	Stream string
	// Messages is how many it should hold.
	Messages uint64
	// Lost are those that no copy has intact.
	Lost Numbers
	// Lacking has, for each server of a cluster, those that it lacks and another has.
	Lacking map[string]Numbers
	// Servers and Unreached are as in [Copies].
	Servers, Unreached []string
	// BadDescription is what is wrong with an embedded server's file of the stream's settings.
	BadDescription error
}

// Visit gets a message and its number in its stream. It reports whether the content is intact.
type Visit func(number uint64, m Message) (intact bool, err error)

// Inspect reads every copy of a stream that never removes a message, and passes on each message that some copy has.
func (b Bus) Inspect(ctx context.Context, stream jetstream.Stream, visit Visit) (Condition, error) {
	first := FirstSequence(stream)
	copies, err := b.OpenCopies(ctx, stream, first)
	if err != nil {
		return Condition{}, err
	}
	defer copies.Close()
	c := Condition{Stream: stream.CachedInfo().Config.Name, Lacking: map[string]Numbers{}}
	if b.Embedded {
		c.BadDescription = checkDescription(b.Data, c.Stream)
	}
	err = copies.Each(ctx, func(r Reading) (err error) {
		c.Messages++
		intact := r.Found
		if r.Found {
			intact, err = visit(c.Messages, r.Message)
		}
		if !intact {
			c.Lost.Add(c.Messages)
			return err
		}
		for _, server := range r.Lacking {
			lacking := c.Lacking[server]
			lacking.Add(c.Messages)
			c.Lacking[server] = lacking
		}
		return err
	})
	c.Servers, c.Unreached = copies.Servers, copies.Unreached
	return c, err
}

// Jammed reports whether a stream that keeps one message for each subject has one that is damaged on its leader.
// NATS can then neither give that message nor replace it, and stops the stream when it tries.
func (b Bus) Jammed(ctx context.Context, name string) (jammed bool, leader string, err error) {
	stream, err := b.Stream(ctx, name)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return false, "", nil
	}
	if err != nil {
		return false, "", err
	}
	if stream.CachedInfo().Config.Replicas > 1 {
		leader = stream.CachedInfo().Cluster.Leader
	}
	subjects, err := b.Subjects(ctx, name, ">")
	for _, subject := range subjects {
		last, err := Last(ctx, stream, subject)
		if err != nil || last.Sequence == 0 {
			return err == nil, leader, err
		}
	}
	return false, leader, err
}
