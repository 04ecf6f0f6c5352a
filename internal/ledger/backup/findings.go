package backup

import (
	"fmt"
	"maps"
	"slices"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/ledger"
	"github.com/scute-project/scute/internal/platform/bus"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// findings is what the evidence means for an operator.
type findings struct {
	summary *scutev1.VerifyResponse
	// damage has a sentence or two for each fault, with what to do.
	damage []string
	// warnings has the same faults, as they bear on a backup that was made in spite of them.
	warnings []string
	// ledgerDamage is one of those, if the region's own ledger has lost an entry on every server.
	ledgerDamage string
	// whole is true if every entry could be had, if only from memory.
	whole bool
	// unreached names the servers whose copies were not read.
	unreached []string
}

// What to do about each kind of damage.
const (
	backUpFromMemory = `Do not stop the gateway yet: it holds every entry in memory. ` +
		`Run "scute backup FILE" against it, and restore that file into a new data folder or empty NATS servers.`
	salvageBeside = `The ledger is not harmed. ` +
		`To get back what is lost, stop Scute and run "scute salvage" with a backup.`
	salvageDescription = `No message is lost, but the next start will fail. Stop Scute, and run "scute salvage".`
	removeStream       = "The stream %[1]s has a damaged message, which stops it. " +
		"It is made again, so nothing is lost: " +
		"stop the services and NATS, remove the folder streams/%[1]s from NATS's data, and start them again."
	awaitTheCopy = "A message is damaged on every NATS server that answers. " +
		"%s may have it: wipe no server, and verify again when all are up."
	awaitTheServer = "Wipe no server until %s answers, and then verify again."
	wipeOneServer  = "Nothing is lost, and no restore is needed: stop %s, empty its data folder, and start it again. " +
		"It then copies the others. Verify again afterwards."
	restoreAllServers = `More than one server is damaged, so wipe none yet. ` +
		`"scute backup" puts every message together from the sound copies: ` +
		"stop the services, make a backup with --nats, empty all the servers, and restore it."
)

// How each kind bears on a backup.
const (
	hasEveryEntry    = "The backup has every entry all the same, from the gateway's memory. Restore it."
	hasOtherMessages = "The backup has the stream's other messages."
	madeFromOthers   = `A NATS server has a damaged copy, and the backup was made from the others. ` +
		`"scute verify" names it.`
)

// judge says what is damaged, and the least harmful way to mend it.
// fromGateway is true if a gateway's memory was at hand.
func (e evidence) judge(region string, fromGateway bool) findings {
	f := findings{
		summary: &scutev1.VerifyResponse{Chains: e.Chains.Summary(), Holes: e.Chains.Holes(region, nil)},
		whole:   e.Broken == nil,
	}
	for _, c := range e.streams() {
		stream := &scutev1.StreamSummary{Stream: c.Stream, Messages: c.Messages, Servers: c.Servers}
		f.summary.Streams = append(f.summary.Streams, stream)
		f.unreached = append(f.unreached, c.Unreached...)
	}
	f.unreached = slices.Compact(slices.Sorted(slices.Values(f.unreached)))

	if slices.ContainsFunc(e.streams(), mayBeElsewhere) {
		f.damage = []string{fmt.Sprintf(awaitTheCopy, figure.List(f.unreached))}
		f.warnings = f.damage
		return f
	}
	advice := ledger.WayBack
	if fromGateway && f.whole {
		advice = backUpFromMemory
	}
	for i, where := range e.ledgerLosses(region) {
		if where == "" {
			continue
		}
		f.damage = append(f.damage, where+" "+advice)
		f.warnings = append(f.warnings, where+" "+hasEveryEntry)
		if i == 0 {
			f.ledgerDamage = where + " " + advice
		}
	}
	for _, where := range e.besideLosses() {
		f.damage = append(f.damage, where+" "+salvageBeside)
		f.warnings = append(f.warnings, where+" "+hasOtherMessages)
	}
	for _, c := range e.streams() {
		if c.BadDescription != nil {
			where := fmt.Sprintf("The description of the stream %s is damaged: %v.", c.Stream, c.BadDescription)
			f.damage = append(f.damage, where+" "+salvageDescription)
			f.warnings = append(f.warnings, where)
		}
	}
	for _, stream := range e.jammed {
		if stream.server == "" {
			f.damage = append(f.damage, fmt.Sprintf(removeStream, stream.name))
		}
	}
	servers := damagedServers(e.streams(), e.jammed, f.unreached)
	if len(servers) > 0 {
		f.damage = append(f.damage, servers...)
		f.warnings = append(f.warnings, madeFromOthers)
	}
	return f
}

func mayBeElsewhere(c bus.Condition) bool { return c.Lost.Count > 0 && len(c.Unreached) > 0 }

func loss(c bus.Condition) string { return fmt.Sprintf("The stream %s has lost %s.", c.Stream, c.Lost) }

// ledgerLosses says what the region's own stream has lost, and then each copy of a peer's. Each may be "".
func (e evidence) ledgerLosses(region string) []string {
	losses := make([]string, len(e.Streams))
	for i, c := range e.Streams {
		if c.Lost.Count > 0 {
			losses[i] = loss(c)
		}
	}
	switch {
	case losses[0] != "":
	case e.OwnBroken:
		losses[0] = fmt.Sprintf("In the stream %s, %s.", bus.LedgerStream, e.Broken.Where)
	case e.FromMemory[region] > 0:
		losses[0] = fmt.Sprintf("The stream %s has lost its last entries: %d.", bus.LedgerStream, e.FromMemory[region])
	case e.Broken != nil && !slices.ContainsFunc(losses, func(loss string) bool { return loss != "" }):
		losses = append(losses, fmt.Sprintf("In the copy of a peer's ledger, %s.", e.Broken.Where))
	}
	return losses
}

func (e evidence) besideLosses() (losses []string) {
	for _, c := range e.beside {
		switch {
		case c.Lost.Count > 0 && c.Stream == bus.Tokens.Name:
			losses = append(losses, loss(c)+" That can stop the next start.")
		case c.Lost.Count > 0:
			losses = append(losses, loss(c))
		}
	}
	for _, length := range e.lengths.GetStreams() {
		if length.GetCutOff() > 0 {
			const cutOff = "The stream %s has had messages cut off its end: %d."
			losses = append(losses, fmt.Sprintf(cutOff, length.GetStream(), length.GetCutOff()))
		}
	}
	return losses
}

// damagedServers names each server of a cluster that lacks what another has. If it is the only one,
// to wipe it loses nothing, while a restore would lose the latest writes.
func damagedServers(streams []bus.Condition, jammed []jammedStream, unreached []string) (damage []string) {
	lacking := map[string][]string{}
	for _, c := range streams {
		for server, numbers := range c.Lacking {
			lacking[server] = append(lacking[server], fmt.Sprintf("%s of the stream %s", numbers, c.Stream))
		}
	}
	for _, stream := range jammed {
		if stream.server != "" {
			lacking[stream.server] = append(lacking[stream.server], "a message of the stream "+stream.name)
		}
	}
	servers := slices.Sorted(maps.Keys(lacking))
	for _, server := range servers {
		lost := figure.List(lacking[server])
		damage = append(damage, "The NATS server "+server+" has lost "+lost+"; another server has a sound copy.")
	}
	switch {
	case len(servers) == 0:
		return nil
	case len(unreached) > 0:
		return append(damage, fmt.Sprintf(awaitTheServer, figure.List(unreached)))
	case len(servers) > 1:
		// A wiped server copies the leader's stream, which may be the other damaged one.
		return append(damage, restoreAllServers)
	}
	return append(damage, fmt.Sprintf(wipeOneServer, servers[0]))
}
