// Package chart draws the figures of the dashboard, the report and --plot.
package chart

import (
	"bytes"
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/scute-project/scute/internal/domain/civil"
)

// Chart is one pair of axes. A chart with no series has nothing to show.
type Chart struct {
	Title string
	X, Y  Axis
	// Series each get their own colour and their own dash or symbol.
	Series []Series
	// Marks are dashed levels, such as a limit.
	Marks []Mark
}

// Axis has a label that names its unit.
type Axis struct {
	Label string
	Kind  Kind
	// Names, if set, label the positions 0, 1, 2 and so on.
	Names []string
	// Span is a range that the axis must include.
	Span []float64
}

// Kind is how an axis writes its ticks.
type Kind int

// The kinds of axis. A vertical one includes 0, unless it is Free.
const (
	Number Kind = iota
	Free
	Whole
	Percent
	// Date is in days from 1970.
	Date
)

// Series is a set of points. Lower and Upper, if set, are its interval.
type Series struct {
	Name               string
	Form               Form
	X, Y, Lower, Upper []float64
}

// Form is how a series is drawn.
type Form int

// The forms. Bars are stacked in their order.
const (
	Line Form = iota
	Points
	Bars
)

// Mark is a named level.
type Mark struct {
	Name string
	Y    float64
}

func (s *Series) add(x, y float64) { s.X, s.Y = append(s.X, x), append(s.Y, y) }

func (s *Series) addRange(x, y, lower, upper float64) {
	s.add(x, y)
	s.Lower, s.Upper = append(s.Lower, lower), append(s.Upper, upper)
}

func (c *Chart) add(s Series) {
	if len(s.X) > 0 {
		c.Series = append(c.Series, s)
	}
}

// Empty reports whether there is nothing to draw.
func (c Chart) Empty() bool { return len(c.Series) == 0 }

// Summary says in words what the chart shows, for a reader who cannot see it.
func (c Chart) Summary() string {
	parts := []string{fmt.Sprintf("%s: %s by %s", c.Title, c.Y.Label, strings.ToLower(c.X.Label))}
	for _, s := range c.Series {
		last := len(s.X) - 1
		parts = append(parts, fmt.Sprintf("%s goes from %s at %s to %s at %s", s.Name, c.Y.rounded(s.Y[0]), c.X.rounded(s.X[0]), c.Y.rounded(s.Y[last]), c.X.rounded(s.X[last])))
	}
	for _, m := range c.Marks {
		parts = append(parts, fmt.Sprintf("%s is %s", m.Name, c.Y.rounded(m.Y)))
	}
	return strings.Join(parts, ". ") + "."
}

// A chart's size, which keeps its text legible when it is scaled to a phone.
const (
	Width  = 320
	Height = 240
)

// SVG draws a chart without its title, for a page that gives it a heading.
func (c Chart) SVG() []byte {
	c.Title = ""
	data, _ := Render("svg", c) // writing to memory cannot fail
	return data
}

// Render draws the charts that are not empty, two to a row, as "svg" or "png".
func Render(format string, charts ...Chart) ([]byte, error) {
	charts = slices.DeleteFunc(slices.Clone(charts), Chart.Empty)
	if len(charts) == 0 {
		return nil, fmt.Errorf("this result has nothing to plot")
	}
	tiles := draw.Tiles{Cols: min(2, len(charts)), Rows: (len(charts) + 1) / 2}
	width, height := vg.Length(Width*tiles.Cols), vg.Length(Height*tiles.Rows)
	var canvas vg.CanvasWriterTo = vgsvg.New(width, height)
	if format == "png" {
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(180))}
	}
	whole := draw.New(canvas)
	whole.SetColor(color.White)
	whole.Fill(whole.Path())
	for i, c := range charts {
		c.draw(draw.Crop(tiles.At(whole, i%2, i/2), 4, -12, 4, -6))
	}
	var out bytes.Buffer
	if _, err := canvas.WriteTo(&out); err != nil || format == "png" {
		return out.Bytes(), err
	}
	// Arial has the same metrics, and is on the machines that lack Liberation.
	return bytes.ReplaceAll(out.Bytes(), []byte(`"font-family:Liberation Sans;`), []byte(`"font-family:Liberation Sans,Arial,sans-serif;`)), nil
}

// Ticks implements [plot.Ticker], with steps of 1, 2 or 5 times a power of ten.
func (a Axis) Ticks(low, high float64) (ticks []plot.Tick) {
	for i, name := range a.Names {
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: name})
	}
	if ticks != nil {
		return ticks
	}
	if a.Kind == Date {
		return months(civil.Date(low), civil.Date(high))
	}
	step := a.step(low, high)
	for i := math.Ceil(low/step - 1e-9); i <= high/step+1e-9 && len(ticks) < 20; i++ {
		ticks = append(ticks, plot.Tick{Value: i * step, Label: a.write(i*step, step)})
	}
	return ticks
}

// months marks the firsts of about six months.
func months(first, last civil.Date) (ticks []plot.Tick) {
	every, layout := 2*(1+int(last-first)/400), "Jan"
	if last-first > 366 {
		layout = "Jan 2006"
	}
	for month := 0; ; month += every {
		day := civil.Of(first.Year(), time.Month(1+month), 1)
		if day > last {
			return ticks
		} else if day >= first {
			ticks = append(ticks, plot.Tick{Value: float64(day), Label: day.Start(time.UTC).Format(layout)})
		}
	}
}

func (a Axis) step(low, high float64) float64 {
	rough := (high - low) / 6
	if a.Kind == Whole {
		rough = max(1, rough)
	}
	power := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, multiple := range []float64{1, 2, 5} {
		if multiple*power >= rough {
			return multiple * power
		}
	}
	return 10 * power
}

// write gives x to the precision of a step.
func (a Axis) write(x, step float64) string {
	suffix := ""
	if a.Kind == Percent {
		x, step, suffix = 100*x, 100*step, "%"
	}
	if x != 0 && (step < 1e-4 || math.Abs(x) >= 1e9) {
		return fmt.Sprintf("%.3g%s", x, suffix)
	}
	text := fmt.Sprintf("%.*f", int(min(4, max(0, math.Ceil(-math.Log10(step)-1e-9)))), math.Abs(x))
	for i := strings.IndexByte(text+".", '.') - 3; i > 0 && a.Kind != Whole; i -= 3 {
		text = text[:i] + "," + text[i:]
	}
	if x < 0 {
		text = "−" + text
	}
	return text + suffix
}

func (a Axis) rounded(x float64) string {
	if i := int(math.Round(x)); i >= 0 && i < len(a.Names) {
		return a.Names[i]
	}
	if a.Kind == Date {
		return civil.Date(x).String()
	}
	if x == 0 || a.Kind == Whole {
		return a.write(x, 1)
	}
	return a.write(x, math.Abs(x)/100)
}
