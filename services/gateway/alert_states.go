package gateway

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"google.golang.org/protobuf/encoding/protojson"

	"github.com/scute-project/scute/internal/platform/bus"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// catchUp brings each topic's state up to the end of the alerts stream, to which any gateway may have added.
func (a *alerter) catchUp(ctx context.Context) error {
	if a.states != nil && a.store.Private() {
		return nil // there is no other gateway
	}
	stream, err := a.store.Bus.State(ctx, bus.Alerts.Name)
	if err != nil {
		return err
	}
	farBehind := stream.LastSeq > a.read+uint64(len(a.states))
	if a.states == nil || stream.LastSeq < a.read || farBehind {
		return a.readAllStates(ctx, stream.LastSeq)
	}
	for a.read < stream.LastSeq {
		m, err := a.stream.GetMsg(ctx, a.read+1)
		if err != nil {
			return a.readAllStates(ctx, stream.LastSeq)
		}
		a.noteState(m.Subject, m.Data)
		a.read++
	}
	return nil
}

// readAllStates reads the last message of each subject, once the stream has reached a sequence.
func (a *alerter) readAllStates(ctx context.Context, reached uint64) error {
	subjects, err := a.store.Bus.Subjects(ctx, bus.Alerts.Name, ">")
	if err != nil {
		return err
	}
	latest := make([]bus.Message, len(subjects))
	for i, subject := range subjects {
		latest[i], err = bus.Last(ctx, a.stream, subject)
		if err != nil {
			return err
		}
	}
	// A topic has two subjects, and the later message holds.
	slices.SortFunc(latest, func(x, y bus.Message) int { return cmp.Compare(x.Sequence, y.Sequence) })
	a.states, a.read = map[string]string{}, reached
	for _, m := range latest {
		a.noteState(m.Subject, m.Data)
	}
	return nil
}

func (a *alerter) noteState(subject string, data []byte) {
	topic := strings.TrimPrefix(strings.TrimPrefix(subject, bus.AlertPrefix), bus.BaselinePrefix)
	kind := levelAlert
	if strings.HasPrefix(topic, nearnessAlert.prefix) {
		kind = nearnessAlert
	}
	alert := &scutev1.Alert{}
	err := protojson.UnmarshalOptions{DiscardUnknown: true}.Unmarshal(data, alert)
	if err != nil {
		delete(a.states, topic) // raise reads it again, and reports the fault
		return
	}
	a.states[topic] = kind.state(alert)
}
