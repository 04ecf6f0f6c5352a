package records

import (
	"math"
	"strconv"
	"time"
)

// LastRevision is the number after which a record cannot be revised.
const LastRevision = math.MaxUint32

// clockForms are the ways to write a date and time that make a number above the Unix time, and still fit a revision.
// The last two digits of the first may also be a count within the day.
var clockForms = []struct {
	perDay  uint32
	century string
}{
	{perDay: 100},                  // YYYYMMDDhh
	{perDay: 10000, century: "20"}, // YYMMDDhhmm
}

// UsualRevision reports whether a counter or a clock could have given a number by now. A clock may be a year fast.
func UsualRevision(number uint32, now time.Time) bool {
	latest := now.AddDate(1, 0, 0)
	if int64(number) <= latest.Unix() {
		return true
	}
	for _, clock := range clockForms {
		day, err := time.Parse("20060102", clock.century+strconv.Itoa(int(number/clock.perDay)))
		if err == nil && day.Before(latest) {
			return true
		}
	}
	return false
}
