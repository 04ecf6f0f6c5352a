package controlrule

import (
	"fmt"

	"github.com/scute-project/scute/internal/domain/figure"
)

// reason says in one sentence why the level is what it is. The names are such as "recorded take in 2024" and "RVLL".
func (o outcome) reason(takeName, limitName string) string {
	subject := takeName
	if o.byUpperBound && o.take.known() {
		subject = "the upper bound of " + takeName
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
	return fmt.Sprintf("%s%s of %s", atLeast, figure.Percent(*o.share), limitName)
}

func (o outcome) worstCase() string {
	if o.share == nil {
		return "as much as " + figure.Number(o.take.upper())
	}
	return figure.Percent(o.take.upper()/o.limit.GetValue()) + " of it"
}

func (o outcome) chanceInWords() string {
	text := "the chance that it is over is " + figure.Percent(*o.chance)
	if o.lacksCV {
		text += ", leaving out the doubt in estimates that have no CV"
	}
	return text
}
