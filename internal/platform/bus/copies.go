package bus

import (
	"bytes"
	"context"
	"slices"

	"github.com/nats-io/nats.go/jetstream"
)

// Reading is one place in a stream, as all of its copies have it.
type Reading struct {
	// Message has only its Sequence unless Found.
	Message
	// Found is true if some copy has the message.
	Found bool
	// Lacking names the servers of a cluster whose copies lack it, or differ from the others'.
	Lacking []string
}

// Copies is every copy of a stream that can be read.
type Copies struct {
	// Servers names those that hold the copies, the leader first. It is empty outside a cluster.
	Servers []string
	// Unreached names the servers whose copies cannot be read just now.
	Unreached []string

	next    uint64
	last    uint64
	readers []copyReader
}

// copyReader reads one copy in order.
type copyReader interface {
	// at returns the message at a sequence, if the copy has it intact.
	at(ctx context.Context, sequence uint64) (m Message, found bool, err error)
	close()
}

// FirstSequence is that of a stream's first message, whether or not it is still there.
func FirstSequence(stream jetstream.Stream) uint64 {
	return max(1, stream.CachedInfo().Config.FirstSeq)
}

// OpenCopies starts to read a stream that never removes a message, from a sequence to its end as the handle knows it.
// A damaged follower in a cluster is unseen until it leads, so each server's copy is read apart.
func (b Bus) OpenCopies(ctx context.Context, stream jetstream.Stream, from uint64) (*Copies, error) {
	info := stream.CachedInfo()
	c := &Copies{next: from, last: info.State.LastSeq}
	switch {
	case from > c.last:
	case b.Embedded:
		files, err := openFiles(b.Data, info.Config.Name)
		if err != nil {
			return nil, err
		}
		c.readers = []copyReader{files}
	case info.Config.Replicas > 1:
		if err := c.openReplicas(ctx, b, stream); err != nil {
			c.Close()
			return nil, err
		}
	default:
		c.readers = []copyReader{leaderReader{stream}}
	}
	return c, nil
}

// Each passes each place in turn to visit, until that fails.
func (c *Copies) Each(ctx context.Context, visit func(Reading) error) error {
	for ; c.next <= c.last; c.next++ {
		found, err := c.readAll(ctx)
		if err != nil {
			return err
		}
		if err := visit(c.compare(found)); err != nil {
			return err
		}
	}
	return nil
}

// readAll asks each copy for the next message. A server that fails is left out from then on, unless it is the last.
func (c *Copies) readAll(ctx context.Context) (found []*Message, err error) {
	for len(found) < len(c.readers) {
		i := len(found)
		m, has, err := c.readers[i].at(ctx, c.next)
		switch {
		case err != nil && (len(c.readers) == 1 || ctx.Err() != nil):
			return nil, err
		case err != nil:
			c.readers[i].close()
			c.Unreached = append(c.Unreached, c.Servers[i])
			c.Servers = slices.Delete(c.Servers, i, i+1)
			c.readers = slices.Delete(c.readers, i, i+1)
		case has:
			found = append(found, &m)
		default:
			found = append(found, nil)
		}
	}
	return found, nil
}

// compare takes the message that most copies have, and in a tie the leader's.
func (c *Copies) compare(found []*Message) Reading {
	agree := func(a, b *Message) bool {
		return a != nil && b != nil && a.Subject == b.Subject && bytes.Equal(a.Data, b.Data)
	}
	var chosen *Message
	mostVotes := 0
	for _, candidate := range found {
		others := slices.DeleteFunc(slices.Clone(found), func(m *Message) bool { return !agree(m, candidate) })
		if len(others) > mostVotes {
			chosen, mostVotes = candidate, len(others)
		}
	}
	r := Reading{Message: Message{Sequence: c.next}}
	if chosen != nil {
		r.Message, r.Found = *chosen, true
	}
	for i, server := range c.Servers {
		if !agree(found[i], chosen) {
			r.Lacking = append(r.Lacking, server)
		}
	}
	return r
}

// Close frees what the servers hold for the reading.
func (c *Copies) Close() {
	for _, reader := range c.readers {
		reader.close()
	}
}
