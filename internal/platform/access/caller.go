// Package access says who is calling, and what each role may do.
package access

import (
	"context"
	"fmt"
	"slices"

	"github.com/scute-project/scute/internal/domain/figure"
	"github.com/scute-project/scute/internal/domain/records"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// The roles, for short.
const (
	Observer = scutev1.Role_ROLE_OBSERVER
	Viewer   = scutev1.Role_ROLE_VIEWER
	Analyst  = scutev1.Role_ROLE_ANALYST
	Admin    = scutev1.Role_ROLE_ADMIN
)

// Caller is who makes a call. The zero value may do nothing.
type Caller struct {
	// Name is "token:NAME" or a person's address. It is empty if Scute has no sign-in.
	Name string
	Role scutev1.Role
	// Source and Fisheries bind an observer.
	Source    string
	Fisheries []string
}

type callerKey struct{}

// From returns the caller that [Guard.Admit] found.
func From(ctx context.Context) Caller {
	c, _ := ctx.Value(callerKey{}).(Caller)
	return c
}

// With returns a context that carries a caller.
func With(ctx context.Context, c Caller) context.Context {
	return context.WithValue(ctx, callerKey{}, c)
}

// SeesAll reports whether the caller may read any vessel's takes.
func (c Caller) SeesAll() bool { return c.Role == Analyst || c.Role == Admin }

// Asks reports whether the caller may ask what-if questions.
func (c Caller) Asks() bool { return slices.Contains(readers.roles, c.Role) }

// Writes reports whether the caller may store any record.
func (c Caller) Writes() bool { return slices.Contains(writers.roles, c.Role) }

var observerKinds = []scutev1.RecordKind{scutev1.RecordKind_RECORD_KIND_TAKE, scutev1.RecordKind_RECORD_KIND_EFFORT, scutev1.RecordKind_RECORD_KIND_NO_TAKE}

// Bar names the field for which the caller may not write a record, and why. Both are empty if it may.
func (c Caller) Bar(r *scutev1.Record) (field, why string) {
	switch kind := records.Kind(r); {
	case c.SeesAll():
	case c.Role != Observer:
		return "source", "this role may not write"
	case r.GetSource() != c.Source:
		return "source", fmt.Sprintf("%.80q, but this token writes only for %q", r.GetSource(), c.Source)
	case r.GetBody() == nil:
	case !slices.Contains(observerKinds, kind):
		return "body", "an observer writes only takes, effort and no-take reports"
	case !slices.Contains(c.Fisheries, records.Fishery(r)):
		return "fishery", fmt.Sprintf("%.80q, but this token writes only for %s", records.Fishery(r), figure.List(c.Fisheries))
	}
	return "", ""
}

// Reads reports whether the caller may read a record. An observer reads what it may write.
func (c Caller) Reads(r *scutev1.Record) bool {
	if c.Role == Viewer {
		return !records.Confidential(records.Kind(r))
	}
	_, why := c.Bar(r)
	return why == ""
}
