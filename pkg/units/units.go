// Package units names the quantities of take accounting, so that the compiler
// refuses to compare or add two that only look alike.
package units

// Captures counts turtles caught, dead or alive.
type Captures float64

// Deaths counts turtles of any age or sex killed, at capture or afterwards.
type Deaths float64

// AdultEquivalents counts turtles of both sexes, each weighted by its
// reproductive value relative to an adult's.
type AdultEquivalents float64

// AdultFemaleEquivalents counts females, each weighted by her reproductive
// value relative to an adult's.
type AdultFemaleEquivalents float64

// AdultNesterEquivalents counts females, each weighted by her chance of
// reaching maturity and nesting in a given year.
type AdultNesterEquivalents float64

// Nests counts clutches laid.
type Nests float64

// NestingFemales counts the females that nested in one season.
type NestingFemales float64

// AdultFemales counts mature females, whether or not they nest this season.
type AdultFemales float64

// YearlyRemoval is adult female equivalents removed each year. A removal that
// happens once is [AdultFemaleEquivalents].
type YearlyRemoval float64

// CurvedLength is curved carapace length, in centimetres.
type CurvedLength float64

// StraightLength is straight carapace length, in centimetres.
type StraightLength float64

// Years is a span of time, or an age.
type Years float64

// Effort is fishing effort, in the fishery's own unit: sets, days or hooks.
type Effort float64

// Females counts female turtles of any age.
type Females float64

// Tonnes is a weight of turtles, in metric tons.
type Tonnes float64
