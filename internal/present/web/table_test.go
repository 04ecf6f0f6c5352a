package web

import (
	"testing"

	"github.com/stretchr/testify/assert"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func TestADownloadHasFullFiguresAndNoFormulas(t *testing.T) {
	takes := newTable("takes", "", "Fishery", ">Take")
	takes.add(text(`=HYPERLINK("x")`), amount(&scutev1.Quantity{Value: 1234.5678, LowerBound: true}, nil))
	takes.add(text("a, b"), amount(&scutev1.Quantity{Value: 2, Interval95: &scutev1.Interval{Lower: 0.25, Upper: 9}}, nil))
	assert.Equal(t, "\ufeff"+`Fishery,Take,"Take, lower 95%","Take, upper 95%",Take is only a lower bound
"'=HYPERLINK(""x"")",1234.5678,,,true
"a, b",2,0.25,9,false
`, string(takes.csv()))
}
