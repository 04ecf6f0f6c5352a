package salvage

import (
	"bytes"
	"maps"
	"slices"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/scute-project/scute/internal/ledger/backup"
	"github.com/scute-project/scute/internal/platform/access"
	"github.com/scute-project/scute/internal/platform/bus"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// message is one of a stream beside the ledger.
type message struct{ subject, data string }

// mergeBeside returns a stream's messages in order. A backup is an earlier state of the stream,
// so its messages come first, and then the intact ones that it lacks.
func mergeBeside(
	config jetstream.StreamConfig,
	remnants []remnant,
	backups []*backup.File,
) ([]message, *scutev1.SalvagedStream, error) {
	counts := &scutev1.SalvagedStream{Stream: config.Name}
	var intact, merged []message
	for _, m := range remnants {
		switch {
		case m.lost > 0:
			counts.Lost += m.lost
		case !backup.Readable(config, m.subject, m.data):
			counts.Lost++
		default:
			intact = append(intact, message{m.subject, string(m.data)})
		}
	}
	seen := map[message]bool{}
	add := func(m message) {
		if !seen[m] {
			seen[m] = true
			merged = append(merged, m)
		}
	}
	for _, f := range backups {
		for m, err := range f.Messages() {
			if err != nil {
				return nil, nil, err
			}
			if backup.Holds(config, m.GetSubject()) {
				add(message{m.GetSubject(), string(m.GetData())})
			}
		}
	}
	wasIntact := map[message]bool{}
	for _, m := range intact {
		wasIntact[m] = true
		add(m)
	}
	counts.Intact = uint64(len(wasIntact))
	counts.Filled = uint64(len(merged)) - counts.Intact
	counts.Lost -= min(counts.Lost, counts.Filled)
	return merged, counts, nil
}

// withRevocations adds each revocation of which only the second copy is left, and returns the tokens' names.
func withRevocations(merged []message, revocations map[string][]byte) (all []message, names []string) {
	last := map[string][]byte{}
	for _, m := range merged {
		last[m.subject] = []byte(m.data)
	}
	for _, name := range slices.Sorted(maps.Keys(revocations)) {
		if access.LacksRevocation(last[bus.TokenPrefix+name], revocations[name]) {
			merged = append(merged, message{bus.TokenPrefix + name, string(revocations[name])})
			names = append(names, name)
		}
	}
	return merged, names
}

// revokeAgain is for data that has no second copies, as that of Scute 0.1.
// It revokes each token whose revocation is among the spoilt messages, and returns their names.
// A token has two messages at most, so a spoilt one that tells of a token after its creation can be nothing else.
func revokeAgain(remnants []remnant, merged []message, now time.Time) (all []message, names []string, err error) {
	var created []*scutev1.StoredToken
	for _, m := range remnants {
		if m.lost == 0 && backup.Readable(bus.Tokens, m.subject, m.data) {
			created = append(created, backup.DecodeToken(m.data))
			continue
		}
		spoilt := slices.Concat(m.spoilt, m.data)
		for _, token := range created {
			if !tellsOf(spoilt, token) || isRevoked(merged, token) {
				continue
			}
			token.Token.Revoked = timestamppb.New(now)
			data, err := proto.Marshal(token)
			if err != nil {
				return nil, nil, err
			}
			merged = append(merged, message{bus.TokenPrefix + token.GetToken().GetName(), string(data)})
			names = append(names, token.GetToken().GetName())
		}
	}
	return merged, names, nil
}

// tellsOf looks for a token's hash and for its subject, since a bad byte spoils only one of them.
func tellsOf(spoilt []byte, token *scutev1.StoredToken) bool {
	const headerLengthSize = 4
	if len(token.GetHash()) > 0 && bytes.Contains(spoilt, token.GetHash()) {
		return true
	}
	// The subject must end here, and not be the start of a longer name: NATS's header follows it.
	for _, after := range bytes.Split(spoilt, []byte(bus.TokenPrefix+token.GetToken().GetName()))[1:] {
		if len(after) > headerLengthSize && bytes.HasPrefix(after[headerLengthSize:], []byte("NATS/")) {
			return true
		}
	}
	return false
}

func isRevoked(messages []message, token *scutev1.StoredToken) bool {
	return slices.ContainsFunc(messages, func(m message) bool {
		other := backup.DecodeToken([]byte(m.data))
		return bytes.Equal(other.GetHash(), token.GetHash()) && other.GetToken().GetRevoked() != nil
	})
}
