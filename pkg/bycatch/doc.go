// Package bycatch raises the takes that observers saw to a fleet's total, with
// its uncertainty, and plans observer coverage.
//
// It assumes that within a stratum the observed effort is a random sample of
// the fleet's, and that observers miss no turtle in it. Takes may cluster:
// their variance is the dispersion times their mean.
package bycatch
