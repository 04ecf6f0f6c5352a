package figure

import (
	"fmt"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Hole says which writes a hole held, as far as that is known.
func Hole(h *scutev1.Hole) string {
	entries := h.GetEntries()
	what := fmt.Sprintf("entry %d", entries.GetFirst())
	if entries.GetLast() > entries.GetFirst() {
		what = fmt.Sprintf("entries %d to %d", entries.GetFirst(), entries.GetLast())
	}
	what += " of the region " + entries.GetRegion()
	after, before := h.GetAfter(), h.GetBefore()
	switch {
	case after != nil && before != nil:
		return fmt.Sprintf("%s, stored between %s and %s", what, Clock(after.AsTime()), Clock(before.AsTime()))
	case after != nil:
		return fmt.Sprintf("%s, stored after %s", what, Clock(after.AsTime()))
	case before != nil:
		return fmt.Sprintf("%s, stored before %s", what, Clock(before.AsTime()))
	}
	return what
}
