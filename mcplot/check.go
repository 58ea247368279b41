package mcplot

import (
	"fmt"
	"math"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
)

const pkg = check.Package("mcplot")

// drawable leaves room to take differences and to pad a range.
func drawable(v float64) bool { return math.Abs(v) <= 1e300 }

// checkValues returns an error unless x has values and all can be drawn.
func checkValues(name string, x []float64) error {
	if len(x) == 0 {
		return pkg.Invalid("%s has no values", name)
	}
	for i, v := range x {
		if !drawable(v) {
			return fmt.Errorf("mcplot: %w: value %d of %s is %v, want at most 1e300 in size", montecarlo.ErrNotFinite, i, name, v)
		}
	}
	return nil
}
