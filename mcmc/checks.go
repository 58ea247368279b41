package mcmc

import "github.com/montecarlo/montecarlo/internal/check"

const pkg = check.Package("mcmc")

// checkSize accepts a finite number that is positive, or zero for a default.
func checkSize(field string, v float64) error {
	if v < 0 || !check.Finite(v) {
		return pkg.Invalid("%s is %v, want a positive finite number, or 0", field, v)
	}
	return nil
}

// checkRate accepts a probability below 1, where zero asks for a default.
func checkRate(field string, v float64) error {
	if ok := 0 <= v && v < 1; !ok {
		return pkg.Invalid("%s is %v, want a number between 0 and 1", field, v)
	}
	return nil
}

// checkCount accepts an integer from zero, which asks for a default, to most.
func checkCount(field string, n, most int) error {
	if n < 0 || n > most {
		return pkg.Invalid("%s is %d, want 0 to %d", field, n, most)
	}
	return nil
}
