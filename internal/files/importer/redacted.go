package importer

import (
	"encoding/hex"
	"strings"

	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Redacted has what is hidden of each stored record that has anything hidden.
type Redacted map[records.Key]records.Details

// visible returns a record without what is hidden of the stored one with a key.
func (all Redacted) visible(key records.Key, r *scutev1.Record) *scutev1.Record {
	if all[key] == 0 {
		return r
	}
	return all[key].Without(r)
}

// guess is how a redacted record was paired with a row that has the hidden values.
type guess int

const (
	noGuess guess = iota
	// onlyRow is the one row that agrees with all that can be seen. The gateway can tell if the rest agrees too.
	onlyRow
	// anyRow is one of several that do, so a difference in the rest would tell nothing.
	anyRow
)

// seeThrough gives each redacted record the digest of the row that it seems to be, so that a file with the hidden
// values is still known. It returns the guess for each of those records, at its index.
func (m *matching) seeThrough(stored []*scutev1.Record, digests []digest) (guessed map[int]guess) {
	if len(m.redacted) == 0 {
		return nil
	}
	guessed = map[int]guess{}
	rows := m.rowsByIdentity()
	claimed, exact := map[int]bool{}, map[digest]int{}
	take := func(i, row int, how guess) {
		claimed[row] = true
		if digests[i] != m.digests[row] {
			guessed[i] = how
			digests[i] = m.digests[row]
		}
	}
	var unnamed []int
	for i, r := range stored {
		row := m.namesake(r, rows[identity(r)])
		switch {
		case row >= 0:
			take(i, row, onlyRow)
		case m.redacted[records.KeyOf(r)] != 0:
			unnamed = append(unnamed, i)
		default:
			exact[digests[i]]++
		}
	}
	var free []int
	for row, d := range m.digests {
		switch {
		case claimed[row]:
		case exact[d] > 0:
			exact[d]--
		default:
			free = append(free, row)
		}
	}
	// Without an id on one side, a turtle is known by what can be seen of it.
	alike := map[records.Details]map[digest][]int{}
	for _, i := range unnamed {
		hidden := m.redacted[records.KeyOf(stored[i])]
		if alike[hidden] == nil {
			alike[hidden] = m.rowsByVisibleDigest(free, hidden)
		}
		candidates, how := alike[hidden][digestOf(hidden.Without(stored[i]))], onlyRow
		if len(candidates) > 1 && !hasIDOfContent(stored[i]) {
			how = anyRow
		}
		for _, row := range candidates {
			if !claimed[row] && (m.digests[row] == digests[i] || m.mayBe(row, stored[i])) {
				take(i, row, how)
				break
			}
		}
	}
	return guessed
}

func (m *matching) rowsByIdentity() map[[2]string][]int {
	rows := make(map[[2]string][]int, len(m.Records))
	for row, r := range m.Records {
		rows[identity(r)] = append(rows[identity(r)], row)
	}
	return rows
}

func (m *matching) rowsByVisibleDigest(rows []int, hidden records.Details) map[digest][]int {
	byDigest := map[digest][]int{}
	for _, row := range rows {
		d := digestOf(hidden.Without(m.Records[row]))
		byDigest[d] = append(byDigest[d], row)
	}
	return byDigest
}

// namesake returns the row, among those with its id, that agrees with all that can be seen of a redacted record, or -1.
func (m *matching) namesake(stored *scutev1.Record, rows []int) int {
	key := records.KeyOf(stored)
	hidden := m.redacted[key]
	if hidden == 0 {
		return -1
	}
	for _, row := range rows {
		isAnother := m.ownsKey(row) && records.KeyOf(m.Records[row]) != key
		if !isAnother && digestOf(hidden.Without(m.Records[row])) == digestOf(hidden.Without(stored)) {
			return row
		}
	}
	return -1
}

// mayBe reports whether a row that looks like a stored record with another id can be it.
func (m *matching) mayBe(row int, stored *scutev1.Record) bool {
	if hasIDOfContent(stored) {
		return strings.HasPrefix(rowID(stored), madeID+hex.EncodeToString(m.digests[row][:]))
	}
	return hasMadeID(stored) || hasMadeID(m.Records[row])
}

// hasIDOfContent reports whether a record's id has the digest of all that it says,
// as a made id does until a correction.
func hasIDOfContent(r *scutev1.Record) bool { return hasMadeID(r) && r.GetRevision() == 1 }
