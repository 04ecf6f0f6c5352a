package backup

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/scute-project/scute/internal/ledger"
	"github.com/scute-project/scute/internal/platform/bus"
)

func TestTheAdviceIsTheLeastHarmfulThatMends(t *testing.T) {
	second := bus.Numbers{First: 2, Last: 2, Count: 1}
	broken := &ledger.DamageError{Where: "entry 3 of region east follows entry 1"}
	lacks := func(server string, unreached ...string) bus.Condition {
		return bus.Condition{Lacking: map[string]bus.Numbers{server: second}, Unreached: unreached}
	}
	lost := func(unreached ...string) bus.Condition { return bus.Condition{Lost: second, Unreached: unreached} }
	for name, c := range map[string]struct {
		own, alerts bus.Condition
		broken      *ledger.DamageError
		fromGateway bool
		want        string
		stopsWrites bool
	}{
		"one server":        {own: lacks("nats-1"), want: "no restore is needed: stop nats-1"},
		"one, twice":        {own: lacks("nats-1"), alerts: lacks("nats-1"), want: "stop nats-1"},
		"two servers":       {own: lacks("nats-1"), alerts: lacks("nats-2"), want: "wipe none yet"},
		"one, and one down": {own: lacks("nats-1", "nats-2"), want: "Wipe no server until nats-2"},
		"all that answer":   {own: lost("nats-2"), broken: broken, want: "nats-2 may have it"},
		"an alert":          {alerts: lost(), want: "The ledger is not harmed"},
		"in memory":         {own: lost(), fromGateway: true, want: "Do not stop the gateway", stopsWrites: true},
		"nowhere":           {own: lost(), broken: broken, want: "scute salvage", stopsWrites: true},
	} {
		c.own.Stream, c.alerts.Stream = "LEDGER", "ALERTS"
		scanned := &ledger.Scanned{Streams: []bus.Condition{c.own}, Broken: c.broken, OwnBroken: c.broken != nil}
		found := evidence{Scanned: scanned, beside: []bus.Condition{c.alerts}}.judge("east", c.fromGateway)
		assert.Contains(t, strings.Join(found.damage, "\n"), c.want, name)
		assert.Equal(t, c.stopsWrites, found.ledgerDamage != "", name)
		assert.Equal(t, c.broken == nil, found.whole, name)
		assert.NotEmpty(t, found.warnings, name)
	}
}
