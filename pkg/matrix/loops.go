package matrix

import "slices"

// loop is a largest set of classes that all lead to each other. The
// eigenvalues of a matrix are those of its loops.
type loop struct {
	classes []int
	root    float64
}

func (a square) loops() []loop {
	var loops []loop
	back, placed := a.transposed(), make([]bool, len(a))
	for i := range a {
		if placed[i] {
			continue
		}
		var l loop
		to, from := a.steps(i), back.steps(i)
		for j := range a {
			if to[j] >= 0 && from[j] >= 0 {
				l.classes, placed[j] = append(l.classes, j), true
			}
		}
		l.root = a.part(l.classes).root()
		loops = append(loops, l)
	}
	return loops
}

// steps gives the fewest years from any of the starts to each class, or −1 if there is no way.
func (a square) steps(starts ...int) []int {
	steps := slices.Repeat([]int{-1}, len(a))
	for _, i := range starts {
		steps[i] = 0
	}
	for queue := slices.Clone(starts); len(queue) > 0; queue = queue[1:] {
		for i, row := range a {
			if steps[i] < 0 && row[queue[0]] > 0 {
				steps[i], queue = steps[queue[0]]+1, append(queue, i)
			}
		}
	}
	return steps
}

// reached lists the starts and the classes that they lead to.
func (a square) reached(starts ...int) []int {
	steps := a.steps(starts...)
	return slices.DeleteFunc(a.all(), func(i int) bool { return steps[i] < 0 })
}

func largestRoot(loops []loop) float64 {
	var root float64
	for _, l := range loops {
		root = max(root, l.root)
	}
	return root
}

// leading returns the loops that grow at λ.
func (m Matrix) leading() []loop {
	lambda := m.Lambda()
	return slices.DeleteFunc(slices.Clone(m.loops()), func(l loop) bool { return l.root < lambda*(1-1e-10) })
}

// Period is the number of years after which the long-run class structure
// repeats. It is 1 if the population settles to its stable distribution.
func (m Matrix) Period() int {
	period := 1
	for _, l := range m.leading() {
		a, p := m.a.part(l.classes), 0
		steps := a.steps(0)
		for i, row := range a {
			for j, x := range row {
				if x > 0 {
					p = gcd(p, steps[j]+1-steps[i])
				}
			}
		}
		if p > 0 {
			period *= p / gcd(period, p)
		}
	}
	return period
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
