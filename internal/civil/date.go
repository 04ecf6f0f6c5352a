// Package civil handles calendar days, which have no time or zone.
package civil

import (
	"fmt"
	"time"
	_ "time/tzdata" // zones must not depend on the host
)

const secondsPerDay = 24 * 60 * 60

// Date is a day, counted from 1970-01-01.
type Date int32

// Of returns a day of the calendar. Months and days out of range carry over.
func Of(year int, month time.Month, day int) Date {
	return Date(time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Unix() / secondsPerDay)
}

// At returns the day that an instant falls on in a zone.
func At(t time.Time, zone *time.Location) Date { return Of(t.In(zone).Date()) }

// Parse reads YYYY-MM-DD.
func Parse(s string) (Date, error) {
	t, err := time.Parse(time.DateOnly, s)
	if err != nil {
		return 0, fmt.Errorf("%q is not a date in the form YYYY-MM-DD", s)
	}
	return Date(t.Unix() / secondsPerDay), nil
}

// ParseOr reads a date that has been checked before, or returns fallback if there is none.
func ParseOr(s string, fallback Date) Date {
	if s == "" {
		return fallback
	}
	d, err := Parse(s)
	if err != nil {
		return fallback
	}
	return d
}

func (d Date) midnight() time.Time { return time.Unix(int64(d)*secondsPerDay, 0).UTC() }

// Year returns the calendar year.
func (d Date) Year() int { return d.midnight().Year() }

// String writes YYYY-MM-DD.
func (d Date) String() string { return d.midnight().Format(time.DateOnly) }

// Start returns the day's first instant in a zone.
func (d Date) Start(zone *time.Location) time.Time {
	year, month, day := d.midnight().Date()
	t := time.Date(year, month, day, 0, 0, 0, 0, zone)
	if At(t, zone) < d { // a clock change skipped midnight
		_, t = t.ZoneBounds()
	}
	return t
}
