package diffusion

// Bander gives [Sample.Band] of one sample after another, several times faster if the same replicates
// are outermost in each, as they are under similar takes. What it saw before never changes a result.
// Its zero value is ready. It is not safe for concurrent use.
type Bander struct{ lower, upper tail }

// Band is [Sample.Band]. No value may be NaN.
func (b *Bander) Band(s Sample) Band[float64] {
	return Band[float64]{b.lower.end(s, 1), -b.upper.end(s, -1)}
}

// tail is the replicates that were beyond one end of the last band, or on it.
type tail struct {
	// outer are in order, from the outermost.
	outer   []ranked
	isOuter []bool
}

// end returns the lower end of the band of sign × s.
func (t *tail) end(s Sample, sign float64) float64 {
	last := outside(len(s))
	if len(t.isOuter) != len(s) {
		t.outer, t.isOuter = make([]ranked, last+1), make([]bool, len(s))
		for i := range t.outer {
			t.outer[i].replicate, t.isOuter[i] = i, true
		}
	}
	for n, r := range t.outer {
		insert(t.outer[:n+1], ranked{sign * s[r.replicate], r.replicate})
	}
	end := t.outer[last].value
	for i, x := range s {
		if sign*x < end && !t.isOuter[i] {
			t.isOuter[t.outer[last].replicate], t.isOuter[i] = false, true
			insert(t.outer, ranked{sign * x, i})
			end = t.outer[last].value
		}
	}
	return end
}

// insert puts r in order in a list, and drops what was last.
func insert(list []ranked, r ranked) {
	n := len(list) - 1
	for ; n > 0 && list[n-1].value > r.value; n-- {
		list[n] = list[n-1]
	}
	list[n] = r
}
