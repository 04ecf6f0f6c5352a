// Package recordtest lets tests write records as the YAML that users write.
package recordtest

import (
	"fmt"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/files/protoyaml"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

var lastID atomic.Int64

// Message fills m from YAML.
func Message[M proto.Message](t testing.TB, m M, text string) M {
	t.Helper()
	require.NoError(t, protoyaml.Unmarshal("test", []byte(text), m))
	return m
}

// Records reads one record from each text, such as "take: {fishery: nets, …}".
// The source is "test", and the id a new one, unless the text gives them.
func Records(t testing.TB, texts ...string) []*scutev1.Record {
	t.Helper()
	var all []*scutev1.Record
	for _, text := range texts {
		r := Message(t, &scutev1.Record{}, "{"+strings.Join(strings.Fields(text), " ")+"}")
		if r.GetSource() == "" {
			r.Source = "test"
		}
		if r.GetId() == "" {
			r.Id = fmt.Sprintf("%06d", lastID.Add(1))
		}
		all = append(all, r)
	}
	return all
}
