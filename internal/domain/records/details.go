package records

import (
	"encoding/hex"
	"regexp"
	"strconv"
	"strings"

	"google.golang.org/protobuf/proto"

	"github.com/scute-project/scute/internal/domain/figure"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// Details is a set of the parts of a take that can be redacted.
type Details uint8

// The sets of one.
const (
	Vessel   Details = 1 << scutev1.Detail_DETAIL_VESSEL
	Trip     Details = 1 << scutev1.Detail_DETAIL_TRIP
	Position Details = 1 << scutev1.Detail_DETAIL_POSITION
)

var everyDetail = []scutev1.Detail{
	scutev1.Detail_DETAIL_VESSEL, scutev1.Detail_DETAIL_TRIP, scutev1.Detail_DETAIL_POSITION,
}

// DetailsOf makes a set from a list.
func DetailsOf(list []scutev1.Detail) (set Details) {
	for _, known := range everyDetail {
		for _, d := range list {
			if d == known {
				set |= 1 << d
			}
		}
	}
	return set
}

// DetailsIn returns those that a take has.
func DetailsIn(t *scutev1.Take) (set Details) {
	if t.GetVessel() != "" {
		set |= Vessel
	}
	if t.GetTrip() != "" {
		set |= Trip
	}
	if t != nil && t.Latitude != nil {
		set |= Position
	}
	return set
}

// Has reports whether the set has any of another's.
func (set Details) Has(other Details) bool { return set&other != 0 }

// List returns the set in order.
func (set Details) List() (list []scutev1.Detail) {
	for _, d := range everyDetail {
		if set.Has(1 << d) {
			list = append(list, d)
		}
	}
	return list
}

// String lists the set in words.
func (set Details) String() string {
	var words []string
	for _, d := range set.List() {
		words = append(words, figure.Word(d))
	}
	return figure.List(words)
}

// Values returns the set's values in a take, as they would be typed. A coordinate loses its sign.
func (set Details) Values(t *scutev1.Take) (values []string) {
	set &= DetailsIn(t)
	if set.Has(Vessel) {
		values = append(values, t.GetVessel())
	}
	if set.Has(Trip) {
		values = append(values, t.GetTrip())
	}
	if set.Has(Position) {
		for _, degrees := range []float64{t.GetLatitude(), t.GetLongitude()} {
			text := strings.TrimPrefix(strconv.FormatFloat(degrees, 'f', -1, 64), "-")
			// A whole number of degrees would be found in any text by chance.
			if strings.Contains(text, ".") {
				values = append(values, text)
			}
		}
	}
	return values
}

// Without returns a copy of a take's record that lacks the set's details.
func (set Details) Without(r *scutev1.Record) *scutev1.Record {
	bare := proto.CloneOf(r)
	t := bare.GetTake()
	if t == nil {
		return bare
	}
	if set.Has(Vessel) {
		t.Vessel = ""
	}
	if set.Has(Trip) {
		t.Trip = ""
	}
	if set.Has(Position) {
		t.Latitude, t.Longitude = nil, nil
	}
	return bare
}

// Placeholder is what a reader gets in place of a redacted vessel or trip. Its code tells one value from another.
func Placeholder(code [5]byte) string { return "[redacted " + hex.EncodeToString(code[:]) + "]" }

var placeholder = regexp.MustCompile(`^\[redacted [0-9a-f]{10}\]$`)

// IsPlaceholder reports whether a text has the form of a [Placeholder].
func IsPlaceholder(text string) bool {
	return strings.HasPrefix(text, "[") && placeholder.MatchString(text)
}
