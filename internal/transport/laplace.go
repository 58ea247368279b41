package transport

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/internal/simd"
	"github.com/montecarlo/montecarlo/rng"
)

// The curvature at a peak says too little of heavy tails, which in many dimensions
// hold nearly all the mass. So where an ascent finds the function well above its
// normal, it measures a radial profile: the mean fall along a few rays, at radii
// that grow by √2.
const (
	profileRays  = 4
	profileRadii = 14
)

// radius returns radius k of the profile, in the normal's deviations.
func (a *ascent) radius(k float64) float64 {
	return math.Sqrt(float64(len(a.x))) * simd.Exp((k-2)*math.Ln2/2)
}

// ray lends a step of one deviation in an oblique direction. Rays come in
// opposite pairs.
func (a *ascent) ray(k int, s *Scratch) []float64 {
	d := len(a.x)
	direction, step := s.vector(d), s.vector(d)
	rng.New(uint64(k / 2)).FillNorm(direction)
	toUnit(direction)
	for i, row := range rows(a.matrix, d, s) {
		step[i] = simd.Dot(row, direction) * float64(1-k%2*2)
	}
	return step
}

// check takes the values two deviations out along each column of the matrix, and
// then those on two rays.
func (a *ascent) check(values []float64) {
	const steepest = 10 // a normal falls by 2
	d, r := len(a.x), a.radius(3)
	a.step, a.curved = arrived, a.curved || slices.Min(values[:d]) < a.f-steepest
	if fall := a.f - (values[d]+values[d+1])/2; !a.curved && fall < 0.85*r*r/2 {
		a.step = profiling
	}
}

// setProfile takes the values on all the rays, radius by radius.
func (a *ascent) setProfile(values []float64) {
	a.step, a.profile = arrived, make([]float64, profileRadii)
	for k := range a.profile {
		fall := a.f - simd.Sum(values[k*profileRays:(k+1)*profileRays])/profileRays
		a.profile[k] = simd.Log(min(max(fall, 1e-3), 1e9))
	}
}

// shells lends a grid of log radii, and the log of the peak's mass at each over
// its height and the volume of a unit normal deviation.
func (a *ascent) shells(s *Scratch) (logRadii, logMasses []float64) {
	const perRadius, inside = 8, 8 // the grid starts this many radii before the first
	d, n := float64(len(a.x)), (inside+profileRadii-1)*perRadius
	logRadii, logMasses = s.vector(n), s.vector(n)
	logGamma, _ := math.Lgamma(d / 2)
	logCell := simd.Log(math.Ln2/perRadius) + d/2*simd.Log(math.Pi) - logGamma
	for i := range logRadii {
		at := float64(i)/perRadius - inside
		logFall := a.profile[0] + at*math.Ln2 // a parabola
		if k := int(at); at > 0 {
			logFall = a.profile[k] + (at-float64(k))*(a.profile[k+1]-a.profile[k])
		}
		logRadii[i] = simd.Log(a.radius(at))
		logMasses[i] = logCell + d*logRadii[i] - simd.Exp(logFall)
	}
	return logRadii, logMasses
}

// logMass returns the log of a peak's integral, by Laplace's approximation or
// from its profile.
func (a *ascent) logMass(s *Scratch) float64 {
	defer s.release(s.mark())
	logMass, d := a.f, len(a.x)
	for j := range d {
		logMass += simd.Log(a.matrix[j*d+j])
	}
	if len(a.profile) == 0 {
		return logMass + float64(d)*logSqrt2Pi
	}
	_, logMasses := a.shells(s)
	return logMass + numeric.LogSumExp(logMasses)
}

// addScouts adds a component for each peak that matters and that the model is far
// below, and returns how many that is.
func (t *Trainer) addScouts(logIntegral float64) int {
	const negligible, covered = -14, 2.5 // in log mass, and in log density
	s, m := &t.scratch, &t.model
	defer s.release(s.mark())
	old, x := len(m.components), s.vector(t.cfg.Dim)
	logMasses := append(s.vector(1 + len(t.search.peaks))[:0], logIntegral)
	for _, peak := range t.search.peaks {
		logMass := peak.logMass(s)
		logDensity := peak.f - t.fromAscent(x, peak.x) - logIntegral
		if old > 0 {
			_, have := responsibilities(m.components[:old], m.view(x, s), s)
			if logDensity < have[0]+covered || logMass < logIntegral+negligible {
				continue
			}
		}
		m.components, logMasses = append(m.components, t.laplace(peak)), append(logMasses, logMass)
	}
	if len(m.components) == old {
		return 0
	}
	// The approximation is rough, so no share is left to be very small.
	shares, total := s.vector(len(logMasses)), 0.0
	for k, logMass := range logMasses {
		if shares[k] = max(simd.Exp(logMass-slices.Max(logMasses)), 0.02); k > 0 || old > 0 {
			total += shares[k]
		}
	}
	for k, c := range m.components {
		share := shares[max(k-old+1, 0)] / total
		c.mass, c.logWeight = c.mass*share, c.logWeight+simd.Log(share)
	}
	return len(m.components) - old
}

// laplace returns the component for a peak. It is fitted to points with exactly
// the peak's moments, which carries those into any frame.
func (t *Trainer) laplace(peak *ascent) *component {
	s, dim := &t.scratch, t.cfg.Dim
	defer s.release(s.mark())
	n := 64 + 8*dim
	z, w := s.matrix(dim, n), s.filled(n, 1/float64(n))
	for j, column := range z {
		t.rand.FillNorm(column[:n/2])
		simd.ScaleShift(column[n/2:], column[:n/2], -1, 0)
		for _, earlier := range z[:j] {
			simd.AddScaled(column, earlier, -simd.Dot(column, earlier)/float64(n))
		}
		simd.ScaleShift(column, column, math.Sqrt(float64(n)/simd.Dot(column, column)), 0)
	}
	columns, x := s.list(dim), s.vector(n*dim)
	for j, row := range rows(peak.matrix, dim, s) {
		columns[j] = combine(z, row[:j+1], n, s)
		simd.ScaleShift(columns[j], columns[j], 1, peak.x[j])
	}
	setRows(x, columns, s.upTo(n))
	for point := range slices.Chunk(x, dim) {
		t.fromAscent(point, point)
	}
	f := fitter{Scratch: s, rand: &t.rand}
	c := f.component(&sample{points: t.model.view(x, s), w: w, ess: 1e9}, anyNormal)
	if len(peak.profile) > 0 && len(c.rows) > 1 {
		logRadii, masses := peak.shells(s)
		simd.ScaleShift(masses, masses, 1, -numeric.LogSumExp(masses))
		simd.FillExp(masses, masses)
		c.radial, _ = fitSpline(logRadii, masses, 500, potential(len(c.rows)), s)
	}
	return c
}
