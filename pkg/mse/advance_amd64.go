package mse

import "golang.org/x/sys/cpu"

// advance is advancePlain, with the same operations in the same order, in AVX instructions.
func advance(n []lanes, caught, exposure []float64, survival, bycatch, entering *lanes, t *totals) {
	if !cpu.X86.HasAVX {
		advancePlain(n, caught, exposure, survival, bycatch, entering, t)
		return
	}
	_, _ = caught[len(n)-1], exposure[len(n)-1] // the assembly checks no bounds
	for l := 0; l < width; l += 8 {
		advanceEight(&n[0][l], len(n), width*8, &caught[0], &exposure[0], &survival[l], &bycatch[l], &entering[l], &t.size[l], &t.exposed[l])
	}
}

// advanceEight does eight lanes. One age follows another by stride bytes.
//
//go:noescape
func advanceEight(n *float64, ages, stride int, caught, exposure, survival, bycatch, entering, size, exposed *float64)
