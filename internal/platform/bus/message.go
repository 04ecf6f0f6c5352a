package bus

import "github.com/nats-io/nats.go"

// RestoreHeader marks a message that a restore stored, so that no running service takes it for news.
const RestoreHeader = "Scute-Restore"

// Message is a stored message.
type Message struct {
	Subject  string
	Sequence uint64
	Data     []byte
	// Trace is the W3C trace context that it was sent in, if any.
	Trace string
	// Restore is the value of its [RestoreHeader], if it has one.
	Restore string
}

func newMessage(subject string, sequence uint64, data []byte, header nats.Header) Message {
	return Message{
		Subject:  subject,
		Sequence: sequence,
		Data:     data,
		Trace:    TraceOf(header),
		Restore:  header.Get(RestoreHeader),
	}
}
