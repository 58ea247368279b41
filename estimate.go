package montecarlo

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mathext"

	"github.com/montecarlo/montecarlo/internal/special"
)

// An Estimate is a value and its standard error.
//
// It has no JSON methods, because they would take over every struct that embeds
// it. So encoding/json refuses an Estimate that holds NaN, unless it is part of
// one of the library's results.
type Estimate struct {
	Value  float64
	StdErr float64
	// DoF is the number of degrees of freedom behind StdErr.
	// Zero means so many that the error is as good as known.
	DoF float64
}

// Interval returns the Student's t confidence interval at the given level,
// such as 0.95. Both ends are NaN unless the level is between 0 and 1.
func (e Estimate) Interval(level float64) (lo, hi float64) {
	if valid := 0 < level && level < 1 && e.DoF >= 0; !valid {
		return math.NaN(), math.NaN()
	}
	if e.StdErr == 0 { // even if the radius is infinite
		return e.Value, e.Value
	}
	half := float64(studentRadius(level, e.DoF) * e.StdErr)
	return e.Value - half, e.Value + half
}

// studentRadius returns the t for which P(|T| ≤ t) = level.
func studentRadius(level, dof float64) float64 {
	tail := (1 - level) / 2
	if dof == 0 || math.IsInf(dof, 1) {
		return -mathext.NormalQuantile(tail)
	}
	// Below this the radius overflows at any level that a float64 can tell from 0.
	const leastDoF = 1e-20
	return math.Abs(special.StudentQuantile(max(dof, leastDoF), tail))
}

// String gives the error to two significant digits and the value to the same
// place, as in "3.14159 ± 0.00052" or "(6.0221 ± 0.0012)e+23".
func (e Estimate) String() string {
	if sum := e.Value + e.StdErr; e.StdErr <= 0 || math.IsNaN(sum) || math.IsInf(sum, 0) {
		return fmt.Sprintf("%g ± %g", e.Value, e.StdErr)
	}
	last := decimalExponent(e.StdErr, 1) - 1
	first := max(decimalExponent(e.Value, -1), last+1)
	switch {
	case first-last > 16: // the error lies below the value's last digit
		return fmt.Sprintf("%g ± %.1e", e.Value, e.StdErr)
	case first >= -4 && first < 9 && last <= 0:
		return fmt.Sprintf("%.*f ± %.*f", -last, e.Value, -last, e.StdErr)
	}
	// Two steps, because 10^first alone may be subnormal.
	a, b := math.Pow10(first/2), math.Pow10(first-first/2)
	return fmt.Sprintf("(%.*f ± %.*f)e%+03d", first-last, e.Value/a/b, first-last, e.StdErr/a/b, first)
}

// decimalExponent returns the power of ten of x's first digit, once x is
// rounded to prec further digits.
func decimalExponent(x float64, prec int) int {
	if x == 0 {
		return math.MinInt32
	}
	_, digits, _ := strings.Cut(strconv.FormatFloat(x, 'e', prec, 64), "e")
	exp, _ := strconv.Atoi(digits) // a finite number always has an exponent
	return exp
}
