package controlrule

import (
	"fmt"
	"math"
	"strings"

	"github.com/scute-project/scute/internal/domain/figure"
)

// reason says in one sentence why the level is what it is. The names are such as "recorded take in 2024" and "RVLL".
func (o outcome) reason(takeName, limitName string) string {
	subject := takeName
	if o.byUpperBound && o.take.known() {
		subject = "the upper bound of " + takeName
	}
	if o.standsIn && o.take.known() {
		subject += ", with days not yet reported counted at the last known rate,"
	}
	subject = figure.Capital(subject)
	switch {
	case !o.take.known():
		return fmt.Sprintf("%s is unknown%s.", subject, figure.Aside(o.gaps))
	case o.limit == nil:
		return fmt.Sprintf("%s has no limit to be held against%s.", subject, figure.Aside(o.gaps))
	}
	standing := o.standing(limitName)
	switch {
	case o.over && o.hardCap && o.share != nil:
		return fmt.Sprintf("%s has reached the hard cap: it is %s.", subject, standing)
	case o.over:
		return fmt.Sprintf("%s is over the limit: it is %s.", subject, standing)
	case o.incomplete:
		return fmt.Sprintf("%s is %s, and missing or stale input rules out an all-clear%s.", subject, standing, figure.Aside(o.gaps))
	case o.thin:
		return fmt.Sprintf("%s is %s, but the evidence is too thin: it could be %s.", subject, standing, o.worstCase())
	case o.near:
		return fmt.Sprintf("%s is near the limit: it is %s.", subject, standing)
	case o.likely:
		return fmt.Sprintf("%s is %s, but %s.", subject, standing, o.chanceInWords())
	case o.warned:
		return fmt.Sprintf("%s is %s, but there is a warning sign%s.", subject, standing, figure.Aside(o.warnings))
	}
	return fmt.Sprintf("%s is %s, and %s.", subject, standing, o.chanceInWords())
}

// standing is such as "at least 40.0% of RVLL".
func (o outcome) standing(limitName string) string {
	atLeast := ""
	if o.take.quantity.GetLowerBound() {
		atLeast = "at least "
	}
	if o.share == nil {
		judged := o.judged(o.take.best(), o.take.upper())
		return fmt.Sprintf("%s%s where %s allows none", atLeast, figure.Number(judged), limitName)
	}
	percent := figure.Share(o.share, o.take.quantity)
	return strings.Replace(percent, "≥ ", atLeast, 1) + " of " + limitName
}

func (o outcome) worstCase() string {
	if o.share == nil {
		return "as much as " + figure.Number(o.take.upper())
	}
	multiple := o.take.upper() / o.limit.GetValue()
	if multiple < 10 {
		return fmt.Sprintf("%.1f times the limit", multiple)
	}
	return figure.Number(math.Round(multiple)) + " times the limit"
}

func (o outcome) chanceInWords() string {
	text := "the chance that it is over is " + figure.Percent(*o.chance)
	if o.lacksCV {
		text += ", leaving out the doubt in estimates that have no CV"
	}
	return text
}
