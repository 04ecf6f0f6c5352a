//go:build !amd64

package mse

func advance(n []lanes, caught, exposure []float64, survival, bycatch, entering *lanes, t *totals) {
	advancePlain(n, caught, exposure, survival, bycatch, entering, t)
}
