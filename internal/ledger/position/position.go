// Package position says how much of the ledger something includes.
package position

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// start is the token of an empty ledger, since "" means that none was given.
const start = "0"

// Chain is one region's entries within one epoch. Neither name has "." or "~".
type Chain struct{ Region, Epoch string }

// Position is the last entry included of each chain.
type Position map[Chain]uint64

// Covers reports whether p includes everything that q does.
func (p Position) Covers(q Position) bool {
	for chain, sequence := range q {
		if p[chain] < sequence {
			return false
		}
	}
	return true
}

// Clone returns a copy that can be changed.
func (p Position) Clone() Position {
	q := make(Position, len(p))
	maps.Copy(q, p)
	return q
}

// Token is the form that clients hold. It is safe in a URL.
func (p Position) Token() string {
	var parts []string
	for chain, sequence := range p {
		parts = append(parts, fmt.Sprintf("%s.%s.%d", chain.Region, chain.Epoch, sequence))
	}
	if parts == nil {
		return start
	}
	slices.Sort(parts)
	return strings.Join(parts, "~")
}

// Parse reads a token. An empty one is the empty position.
func Parse(token string) (Position, error) {
	p := Position{}
	if token == "" || token == start {
		return p, nil
	}
	for part := range strings.SplitSeq(token, "~") {
		fields := strings.Split(part, ".")
		sequence, err := strconv.ParseUint(fields[len(fields)-1], 10, 64)
		if len(fields) != 3 || err != nil {
			return nil, fmt.Errorf("%.80q is not a position that Scute gave out", token)
		}
		p[Chain{fields[0], fields[1]}] = sequence
	}
	return p, nil
}

// Of reads a token that Scute itself wrote.
func Of(token string) Position {
	p, _ := Parse(token)
	return p
}

// Chains lists the chains that a position has entries of, by region and epoch.
func (p Position) Chains() []Chain {
	return slices.SortedFunc(maps.Keys(p), Chain.Compare)
}

// Compare orders chains by region, then epoch.
func (c Chain) Compare(other Chain) int {
	return cmp.Or(strings.Compare(c.Region, other.Region), strings.Compare(c.Epoch, other.Epoch))
}
