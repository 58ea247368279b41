package smc

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/internal/simd"
)

// A chart gives each parameter the coordinate in which the posterior is fitted:
// one between 0 and 1 if it has two limits, and otherwise an unbounded one in
// which the first draws are roughly standardised and have no heavy tails.
type chart []axis

type axisKind int

const (
	linear      axisKind = iota // x = origin + unit·y
	interval                    // the same, for y between 0 and 1
	logarithmic                 // x = origin + unit·exp(stretch·y)
	hyperbolic                  // x = origin + unit·sinh(stretch·y)
)

type axis struct {
	kind                  axisKind
	origin, unit, stretch float64
	lower, upper          float64
}

// newChart suits a chart to row-major draws that lie in the box.
func newChart(x []float64, box montecarlo.Box, opt *Options) (chart, error) {
	dim := box.Dim()
	c, column := make(chart, dim), make([]float64, len(x)/dim)
	for j := range c {
		for i := range column {
			column[i] = x[i*dim+j]
		}
		slices.Sort(column)
		if column[0] == column[len(column)-1] {
			return nil, pkg.Invalid("%s is %v in every draw, so it has no density: leave it out of the model", opt.Names[j], column[0])
		}
		c[j] = newAxis(column, box.Lower[j], box.Upper[j])
		if slices.Contains(opt.Periodic, j) && c[j].kind != interval {
			return nil, pkg.Invalid("Periodic lists %s, which does not have two finite limits: give them in Bounds", opt.Names[j])
		}
	}
	return c, nil
}

func newAxis(sorted []float64, lower, upper float64) axis {
	// For a normal, the quartiles are this many deviations apart, and the first
	// and last percentiles 3.45 times as far.
	const quartiles, heavy = 1.349, 5.5
	quantile := func(p float64) float64 { return numeric.Quantile(sorted, p) }
	a := axis{origin: quantile(0.5), lower: lower, upper: upper}
	switch {
	case !math.IsInf(upper-lower, 0):
		a.kind, a.origin, a.unit = interval, lower, upper-lower
		return a
	case !math.IsInf(lower, 0) != !math.IsInf(upper, 0):
		if a.kind, a.origin = logarithmic, lower; math.IsInf(lower, 0) {
			a.origin = upper
		}
		a.unit = quantile(0.5) - a.origin
		a.stretch = math.Abs(simd.Log((quantile(0.75)-a.origin)/(quantile(0.25)-a.origin))) / quartiles
		if a.stretch > 0 && !math.IsInf(a.stretch, 0) {
			return a
		}
		a.kind, a.origin = linear, quantile(0.5)
	}
	if a.unit = (quantile(0.75) - quantile(0.25)) / quartiles; a.unit == 0 {
		a.unit = (quantile(1) - quantile(0)) / 4
	}
	if quantile(0.99)-quantile(0.01) > heavy*quartiles*a.unit {
		a.kind, a.stretch = hyperbolic, 1
	}
	return a
}

// toParameters sets x to the point with coordinates y, and returns the log of
// the volume that a unit of those takes there. It is -Inf if x is out of bounds.
func (c chart) toParameters(x, y []float64) (logVolume float64) {
	volume := 1.0
	for j := range c {
		a, t := &c[j], y[j]
		slope := a.unit
		switch a.kind {
		case logarithmic:
			t = simd.Exp(a.stretch * t)
			slope *= a.stretch * t
		case hyperbolic:
			t = math.Sinh(a.stretch * t)
			slope *= a.stretch * math.Sqrt(1+t*t)
		case linear, interval:
		}
		x[j] = a.origin + a.unit*t
		if inside := a.lower < x[j] && x[j] < a.upper; !inside {
			return math.Inf(-1)
		}
		// One logarithm serves many slopes, while their product is in range.
		if next := volume * math.Abs(slope); next > 1e-200 && next < 1e200 {
			volume = next
		} else {
			logVolume += simd.Log(math.Abs(slope))
		}
	}
	return logVolume + simd.Log(volume)
}

// chain turns a gradient in the parameters into one in the coordinates y.
func (c chart) chain(gradient, y []float64) {
	for j, a := range c {
		switch gradient[j] *= a.unit; a.kind {
		case logarithmic:
			gradient[j] *= a.stretch * simd.Exp(a.stretch*y[j])
		case hyperbolic:
			gradient[j] *= a.stretch * math.Cosh(a.stretch*y[j])
		case linear, interval:
		}
	}
}

// toCoordinates is the inverse of toParameters. The slices may be the same.
func (c chart) toCoordinates(y, x []float64) {
	for j, a := range c {
		switch y[j] = (x[j] - a.origin) / a.unit; a.kind {
		case logarithmic:
			y[j] = simd.Log(y[j]) / a.stretch
		case hyperbolic:
			y[j] = math.Asinh(y[j]) / a.stretch
		case linear, interval:
		}
	}
}

// atLimit reports whether x is among the last numbers that the axis reaches before
// a limit: within 64 roundings of it, or near underflow.
func (a *axis) atLimit(x float64) bool {
	const rounding, underflow = 0x1p-46, 1e-280
	near := func(limit, size float64) bool {
		return !math.IsInf(limit, 0) && math.Abs(x-limit) <= rounding*size+underflow*max(math.Abs(a.unit), 1)
	}
	size := math.Abs(a.upper)
	if a.kind == interval { // its coordinate is rounded too
		size = max(size, a.unit)
	}
	return near(a.lower, math.Abs(a.lower)) || near(a.upper, size)
}

func (c chart) bounded() []bool {
	bounded := make([]bool, len(c))
	for j, a := range c {
		bounded[j] = a.kind == interval
	}
	return bounded
}

func (c chart) code(codec *checkpoint.Codec) {
	for j := range c {
		a := &c[j]
		codec.Int((*int)(&a.kind), int(linear), int(hyperbolic))
		for _, p := range []*float64{&a.origin, &a.unit, &a.stretch, &a.lower, &a.upper} {
			codec.Float(p)
		}
	}
}
