package chart

import (
	"image/color"
	"math"
	"slices"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

var (
	ink   = color.NRGBA{0x1f, 0x2a, 0x30, 0xff}
	faint = color.NRGBA{0xe0, 0xe4, 0xe6, 0xff}
	// palette stays distinct under the common kinds of colour blindness.
	palette = []color.NRGBA{{0x00, 0x62, 0xa3, 0xff}, {0xc8, 0x55, 0x00, 0xff}, {0x00, 0x85, 0x61, 0xff}, {0xb0, 0x5a, 0x8f, 0xff}, {0x6b, 0x75, 0x7a, 0xff}}
	// stack runs from dark to light, so that bars can be told apart in grey.
	stack   = []color.NRGBA{{0x0b, 0x3c, 0x5d, 0xff}, {0x2a, 0x76, 0xa8, 0xff}, {0x6f, 0xb1, 0xd6, 0xff}, {0xdd, 0xe3, 0xe6, 0xff}}
	dashes  = [][]vg.Length{nil, {6, 3}, {1.5, 2.5}, {7, 2.5, 1.5, 2.5}}
	symbols = []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.CrossGlyph{}}
	marked  = draw.LineStyle{Color: ink, Width: 1.2, Dashes: []vg.Length{4, 2}}
)

func lettering(size vg.Length) text.Style {
	return text.Style{Color: ink, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Handler: plot.DefaultTextHandler, YAlign: draw.YCenter}
}

// fit shortens users' text to a width, and drops what XML cannot hold.
func fit(style text.Style, label string, width vg.Length) string {
	runes := slices.DeleteFunc([]rune(label), func(r rune) bool { return !unicode.IsGraphic(r) })
	for len(runes) > 1 && style.Width(string(runes)) > width {
		runes = append(runes[:len(runes)-2], '…')
	}
	return string(runes)
}

func (c Chart) draw(area draw.Canvas) {
	if c.Title != "" {
		style := lettering(12)
		area.FillText(style, vg.Point{X: area.Min.X, Y: area.Max.Y - 7}, fit(style, c.Title, area.Size().X))
		area.Max.Y -= 19
	}
	area.Max.Y -= c.legend(area) + 6
	p := plot.New()
	for axis, ours := range map[*plot.Axis]Axis{&p.X: c.X, &p.Y: c.Y} {
		axis.Label.Text, axis.Label.TextStyle.Font, axis.Label.TextStyle.Color = ours.Label, lettering(10).Font, ink
		axis.Tick.Marker, axis.Tick.Label.Font, axis.Tick.Label.Color = ours, lettering(9.5).Font, ink
		axis.Padding, axis.Tick.Length, axis.Color, axis.Tick.Color, axis.Label.Padding = 0, 3, palette[4], palette[4], 4
	}
	if len(c.X.Names) > 12 {
		p.X.Tick.Label.Font.Size = 8
	}
	p.Add(marks{c})
	p.Draw(area)
}

// legend draws the key in rows above the axes, and returns its height.
func (c Chart) legend(area draw.Canvas) vg.Length {
	const row, sample = 13, 18
	style, at := lettering(9.5), vg.Point{X: area.Min.X, Y: area.Max.Y - row/2}
	entry := func(name string, show func(from, to vg.Point)) {
		name = fit(style, name, area.Size().X*0.6)
		width := sample + 4 + 1.1*style.Width(name) // a viewer may have only a wider font
		if at.X+width > area.Max.X {
			at = vg.Point{X: area.Min.X, Y: at.Y - row}
		}
		show(at, at.Add(vg.Point{X: sample}))
		area.FillText(style, at.Add(vg.Point{X: sample + 4}), name)
		at.X += width + 12
	}
	for i, s := range c.Series {
		entry(s.Name, func(from, to vg.Point) {
			switch s.Form {
			case Line:
				area.StrokeLines(stroke(i), []vg.Point{from, to})
			case Points:
				area.DrawGlyph(glyph(i), from.Add(to).Scale(0.5))
			case Bars:
				bar(area, i, from.X+4, to.X-4, from.Y-4.5, from.Y+4.5)
			}
		})
	}
	for _, m := range c.Marks {
		entry(m.Name, func(from, to vg.Point) { area.StrokeLines(marked, []vg.Point{from, to}) })
	}
	return area.Max.Y - at.Y + row/2
}

func stroke(i int) draw.LineStyle {
	return draw.LineStyle{Color: palette[i%len(palette)], Width: 1.7, Dashes: dashes[i%len(dashes)]}
}

func glyph(i int) draw.GlyphStyle {
	return draw.GlyphStyle{Color: palette[i%len(palette)], Radius: 2.6, Shape: symbols[i%len(symbols)]}
}

func bar(area draw.Canvas, i int, left, right, bottom, top vg.Length) {
	corners := []vg.Point{{X: left, Y: bottom}, {X: right, Y: bottom}, {X: right, Y: top}, {X: left, Y: top}, {X: left, Y: bottom}}
	area.FillPolygon(stack[i%len(stack)], corners)
	area.StrokeLines(draw.LineStyle{Color: stack[0], Width: 0.3}, corners)
}

// marks plots a chart's data.
type marks struct{ Chart }

// DataRange implements [plot.DataRanger].
func (m marks) DataRange() (xmin, xmax, ymin, ymax float64) {
	xs, ys, heights := slices.Clone(m.X.Span), slices.Clone(m.Y.Span), map[float64]float64{}
	if m.Y.Kind != Free {
		ys = append(ys, 0)
	}
	pad := 0.0
	for _, s := range m.Series {
		xs, ys = append(xs, s.X...), slices.Concat(ys, s.Y, s.Lower, s.Upper)
		if s.Form == Points {
			pad = 0.03
		}
		for i := 0; s.Form == Bars && i < len(s.X); i++ {
			heights[s.X[i]] += s.Y[i]
			xs, ys = append(xs, s.X[i]-0.7, s.X[i]+0.7), append(ys, heights[s.X[i]])
		}
	}
	for _, mark := range m.Marks {
		ys = append(ys, mark.Y)
	}
	xmin, xmax = spread(xs)
	ymin, ymax = spread(ys)
	step, margin := m.Y.step(ymin, ymax), pad*(xmax-xmin)
	return xmin - margin, xmax + margin, math.Floor(ymin/step) * step, math.Ceil(ymax/step-1e-9) * step
}

// spread is the range of some figures, widened if they are all alike.
func spread(all []float64) (low, high float64) {
	if low, high = slices.Min(all), slices.Max(all); high-low > 1e-9*math.Abs(high)+1e-100 {
		return low, high
	}
	if low >= 0 && low < 1 {
		return 0, 1
	}
	by := max(1, math.Abs(low)/1e4)
	return low - by, high + by
}

// Plot implements [plot.Plotter].
func (m marks) Plot(area draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&area)
	path := func(xs, ys []float64) (points []vg.Point) {
		for i := range ys {
			points = append(points, vg.Point{X: x(xs[i]), Y: y(ys[i])})
		}
		return points
	}
	level := func(style draw.LineStyle, at float64) { area.StrokeLine2(style, area.Min.X, y(at), area.Max.X, y(at)) }
	for _, tick := range m.Y.Ticks(p.Y.Min, p.Y.Max) {
		level(draw.LineStyle{Color: faint, Width: 0.6}, tick.Value)
	}
	heights := map[float64]float64{}
	for i, s := range m.Series {
		lower, upper := path(s.X, s.Lower), path(s.X, s.Upper)
		switch s.Form {
		case Line:
			tint := palette[i%len(palette)]
			tint.A = 0x24
			slices.Reverse(upper)
			area.FillPolygon(tint, append(lower, upper...))
			area.StrokeLines(stroke(i), path(s.X, s.Y))
		case Points:
			for k, point := range path(s.X, s.Y) {
				if area.DrawGlyphNoClip(glyph(i), point); lower != nil {
					area.StrokeLines(draw.LineStyle{Color: glyph(i).Color, Width: 0.8}, []vg.Point{lower[k], upper[k]})
				}
			}
		case Bars:
			for k, at := range s.X {
				if s.Y[k] > 0 {
					bar(area, i, x(at-0.38), x(at+0.38), y(heights[at]), y(heights[at]+s.Y[k]))
					heights[at] += s.Y[k]
				}
			}
		}
	}
	for _, mark := range m.Marks {
		level(draw.LineStyle{Color: color.White, Width: 2.4}, mark.Y) // so that it shows across a dark bar
		level(marked, mark.Y)
	}
}
