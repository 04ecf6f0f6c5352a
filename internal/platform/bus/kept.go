package bus

import "github.com/nats-io/nats.go/jetstream"

// The subjects of what a region keeps beside its ledger. Each is followed by a name or topic.
const (
	TokenPrefix      = "scute.tokens."
	AssessmentPrefix = "scute.assessments."
	AlertPrefix      = "scute.alerts."
	// BaselinePrefix keeps a state that was no cause for an alert.
	BaselinePrefix = "scute.levels."
)

// The streams that cannot be computed again from the ledger, and so are in a backup too.
var (
	Tokens      = kept("TOKENS", TokenPrefix+"*")
	Assessments = kept("ASSESSMENTS", AssessmentPrefix+"*")
	Alerts      = kept("ALERTS", AlertPrefix+">", BaselinePrefix+">")
)

func kept(name string, subjects ...string) jetstream.StreamConfig {
	return jetstream.StreamConfig{Name: name, Subjects: subjects, DenyDelete: true, DenyPurge: true}
}

// The names of a region's ledger, and of its copy of a peer's, which ends in the peer's id.
const (
	LedgerStream     = "LEDGER"
	PeerStreamPrefix = "PEER_"
)

// CheckPrefix starts the subjects of [Checks].
const CheckPrefix = "scute.checks."

// Checks keeps what tells of damage to the other streams: the last backup and verify, how long
// each stream was, and a second copy of each revocation.
var Checks = jetstream.StreamConfig{Name: "CHECKS", Subjects: []string{CheckPrefix + "*"}, MaxMsgsPerSubject: 1}
