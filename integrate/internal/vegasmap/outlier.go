package vegasmap

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/integrate/internal/train"
	"github.com/montecarlo/montecarlo/internal/moments"
	"github.com/montecarlo/montecarlo/internal/simd"
)

// A lone value that towers over a background is no trend, however it is tempered,
// but it may be the flank of a peak. So the map moves much of its mass there. If
// there is no peak, later rounds undo the move.

// findOutlier looks for a point that makes up most of the variance, and at which
// the integrand itself is far above its values at nearly all the others.
func (a *Adapter) findOutlier(u []float64) {
	var m moments.Moments
	m.AddSlice(a.Masses)
	if lone := m.Count() >= outlierProbe && train.Freedom(&m) < outlierFreedom; !lone {
		return
	}
	top, sizes, mean := slices.Index(a.Masses, 1), a.jacobians(make([]float64, len(a.Masses)), u), 0.0
	for i, jacobian := range sizes {
		sizes[i] = a.Masses[i] / jacobian
		mean += sizes[i] / float64(len(sizes))
	}
	bar := (sizes[top] + mean) / 2
	if rivals := slices.DeleteFunc(sizes, func(size float64) bool { return size < bar }); len(rivals) <= outlierRivals {
		dim := len(u) / len(a.Masses)
		a.outlier = slices.Clone(u[top*dim:][:dim])
	}
}

// moveToOutlier sets axes to the map with much of its mass moved about the outlier.
func (a *Adapter) moveToOutlier(axes []*rule.Curve) {
	spacing := math.Pow(float64(len(a.heights)), -1/float64(len(axes)))
	for k, centre := range a.outlier {
		var mass [bins]float64
		total := 0.0
		for i := range mass {
			z := ((float64(i)+0.5)/bins - centre) / max(outlierWidth*spacing, 1.0/bins)
			mass[i] = simd.Exp(-z * z / 2)
			total += mass[i]
		}
		for i := range mass {
			mass[i] = outlierShare*mass[i]/total + (1-outlierShare)/bins
		}
		axes[k] = rebin(a.Spline.Axis(k), &mass)
	}
}
