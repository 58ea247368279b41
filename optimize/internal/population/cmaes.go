package population

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
)

// UsualSigma is the first standard deviation of a global run, in sides.
const UsualSigma = 0.25

// UsualOffspring returns the default population of CMA-ES (Hansen 2016).
func UsualOffspring(dim int) int { return 4 + int(3*math.Log(float64(max(dim, 1)))) }

// These constants were chosen on the development set of bench/optimization.
const (
	// maxDoublings is the number of runs after which the population is small again.
	maxDoublings = 10
	// maxMeanDraws bounds the search for a feasible mean to start a run from.
	maxMeanDraws = 64
	// infeasibleShrink multiplies sigma after a generation with no feasible point.
	infeasibleShrink = 0.7
	// minIntegerSpread is the least standard deviation of an integer coordinate.
	minIntegerSpread = 0.25
	// A run is dropped when its values range over less than this share of their
	// distance above the best value.
	dominatedRange = 1e-2
)

const maxFullCovarianceDim = 100

// CMAES is one run of CMA-ES, with negative weights, and a Cholesky factor
// in place of the eigenvectors (Krause, Arbonès and Igel 2016). Gonum's
// CmaEsChol knows no bounds or restarts, and its state cannot be saved.
type CMAES struct {
	s       *search.Search
	running bool
	age     int64 // in generations

	// A point is the fold of mean + sigma·stretch·Uᵀz, where UᵀU = cov.
	mean, stretch      []float64
	sigma              float64
	cov, root          []float64 // upper triangles, or only diagonals
	full               bool
	sigmaPath, covPath []float64

	strategyRates
	draws, steps, points [][]float64 // z, Uᵀz and the point, for each offspring
	values               []float64
	ranked               []int
	meanDraw, meanStep   []float64

	// What tells that the run is over.
	low, high float64 // the best and the median values, over a window of generations
	median    float64 // the lowest so far
	idle      int64   // generations since then
}

// NewCMAES returns a strategy that is not running.
func NewCMAES(s *search.Search) *CMAES {
	v := search.NewPoints(6, s.Dim)
	e := &CMAES{s: s, full: s.Dim <= maxFullCovarianceDim, mean: v[0], stretch: v[1], sigmaPath: v[2], covPath: v[3], meanDraw: v[4], meanStep: v[5]}
	n := s.Dim
	if e.full {
		n *= s.Dim
	}
	e.cov, e.root = make([]float64, n), make([]float64, n)
	return e
}

// diagonal returns the index of entry (i, i) of cov and root.
func (e *CMAES) diagonal(i int) int {
	if e.full {
		return i*e.s.Dim + i
	}
	return i
}

// Running reports whether a run has begun and has more to give.
func (e *CMAES) Running() bool { return e.running }

// Begin starts a run from a point of the box.
func (e *CMAES) Begin(x []float64, offspring int, sigma float64) {
	e.resize(offspring)
	clear(e.cov)
	clear(e.sigmaPath)
	clear(e.covPath)
	for i, v := range x {
		e.mean[i], e.cov[e.diagonal(i)] = e.unfold(i, v), 1
	}
	copy(e.root, e.cov)
	e.running, e.age, e.sigma = true, 0, sigma
	e.low, e.high, e.median, e.idle = infinity, -infinity, infinity, 0
}

func (e *CMAES) resize(n int) {
	if dim := e.s.Dim; n > cap(e.values) {
		e.draws, e.steps, e.points = search.NewPoints(n, dim), search.NewPoints(n, dim), search.NewPoints(n, dim)
		e.values, e.ranked, e.weights = make([]float64, n), make([]int, n), make([]float64, n)
	}
	e.draws, e.steps, e.points = e.draws[:n], e.steps[:n], e.points[:n]
	e.values, e.ranked, e.weights = e.values[:n], e.ranked[:n], e.weights[:n]
	e.setRates(float64(e.s.Dim), e.full)
}

// strategyRates are the constants of Hansen (2016), table 1.
type strategyRates struct {
	weights                []float64 // by rank
	parents                int
	mass                   float64 // μ_eff
	sigmaRate, damping     float64 // c_σ, d_σ
	pathRate               float64 // c_c
	rankOneRate, rankRate  float64 // c_1, c_μ
	totalWeight, usualNorm float64 // Σwᵢ, E‖z‖
}

func (r *strategyRates) setRates(dim float64, full bool) {
	r.parents = len(r.weights) / 2
	for i := range r.weights {
		r.weights[i] = math.Log(float64(len(r.weights)+1) / float64(2*(i+1)))
	}
	good, bad := r.weights[:r.parents], r.weights[r.parents:]
	floats.Scale(1/numeric.Sum(good), good)
	floats.Scale(-1/numeric.Sum(bad), bad)
	r.mass = 1 / floats.Dot(good, good)

	r.sigmaRate = (r.mass + 2) / (dim + r.mass + 5)
	r.damping = 1 + r.sigmaRate + 2*max(0, math.Sqrt((r.mass-1)/(dim+1))-1)
	r.pathRate = (4 + r.mass/dim) / (dim + 4 + 2*r.mass/dim)
	faster := 1.0
	if !full {
		faster = (dim + 2) / 3
	}
	r.rankOneRate = faster * 2 / ((dim+1.3)*(dim+1.3) + r.mass)
	r.rankRate = min(1-r.rankOneRate, faster*2*(r.mass-1.75+1/r.mass)/((dim+2)*(dim+2)+r.mass))

	badMass := 1 / floats.Dot(bad, bad)
	floats.Scale(min(1+r.rankOneRate/r.rankRate, 1+2*badMass/(r.mass+2), (1-r.rankOneRate-r.rankRate)/(dim*r.rankRate)), bad)
	r.totalWeight = numeric.Sum(r.weights)
	r.usualNorm = math.Sqrt(dim) * (1 - 1/(4*dim) + 1/(21*dim*dim))
}

// Step makes one generation of a run.
func (e *CMAES) Step() {
	e.ask()
	e.s.EvalAll(e.values, e.points)
	rank(e.ranked, e.values)
	e.age++
	if e.values[e.ranked[0]] == infinity {
		e.sigma *= infeasibleShrink // the mean itself may be feasible
	} else {
		e.tell()
	}
	e.running = e.factor() && !e.settled()
}

func (e *CMAES) ask() {
	s := e.s
	for i, side := range s.Side {
		e.stretch[i] = side
		if s.Integer[i] { // it must now and then reach the next whole number
			e.stretch[i] = max(side, minIntegerSpread/e.spread(i))
		}
	}
	for k, z := range e.draws {
		s.Rand.FillNorm(z)
		step := e.steps[k]
		if e.full {
			mulTransposed(step, e.root, z)
		} else {
			floats.MulTo(step, z, e.root)
		}
		e.place(e.points[k], step)
	}
}

// mulTransposed sets dst to Uᵀz, for an upper triangle U. Taking two rows at a time
// halves the cost of the loops, and adds in the same order.
func mulTransposed(dst, u, z []float64) {
	clear(dst)
	n, i := len(z), 0
	for ; i+1 < n; i += 2 {
		dst[i] += z[i] * u[i*n+i]
		addTwoScaled(dst[i+1:], z[i], u[i*n+i+1:], z[i+1], u[(i+1)*n+i+1:])
	}
	if i < n {
		dst[i] += z[i] * u[i*n+i]
	}
}

// place sets x to the point that a step from the mean leads to.
func (e *CMAES) place(x, step []float64) {
	n := len(step)
	x, mean, stretch, lower, upper, side := x[:n], e.mean[:n], e.stretch[:n], e.s.Lower[:n], e.s.Upper[:n], e.s.Side[:n]
	for i, v := range step {
		x[i] = fold(mean[i]+e.sigma*stretch[i]*v, lower[i], upper[i], foldMargin*side[i])
	}
}

// addScaled adds a·x to dst. Unlike gonum's it inlines, which counts for the
// short rows of a triangle.
func addScaled(dst []float64, a float64, x []float64) {
	for i, v := range x[:len(dst)] {
		dst[i] += a * v
	}
}

// addTwoScaled adds a·x to dst, and then b·y.
func addTwoScaled(dst []float64, a float64, x []float64, b float64, y []float64) {
	x, y = x[:len(dst)], y[:len(dst)]
	for i, v := range dst {
		dst[i] = v + a*x[i] + b*y[i]
	}
}

// Spread returns the largest standard deviation of a coordinate, in sides.
func (e *CMAES) Spread() (largest float64) {
	for i := range e.mean {
		largest = max(largest, e.spread(i))
	}
	return largest
}

// spread returns the standard deviation of coordinate i, in sides.
func (e *CMAES) spread(i int) float64 { return e.sigma * math.Sqrt(e.cov[e.diagonal(i)]) }

// foldMargin is how far outside the box, in sides, the fold turns back.
const foldMargin = 0.02

// fold maps the line onto [lo, hi]. It is the identity but within a of the limits
// and beyond them, where it turns back in a parabola, so that an optimum on a
// face looks like a smooth one inside.
func fold(v, lo, hi, a float64) float64 {
	if v >= lo+a && v <= hi-a {
		return v
	}
	return foldOuter(v, lo, hi, a)
}

func foldOuter(v, lo, hi, a float64) float64 {
	if period := 2 * (hi - lo + 2*a); v < lo-a {
		v = lo - a + mod(lo-a-v, period)
	} else if v > hi+a {
		v = hi + a - mod(v-hi-a, period)
	}
	v = min(v, hi+a-(v-hi-a))
	v = max(v, lo-a+(lo-a-v))
	switch {
	case v < lo+a:
		return lo + (v-lo+a)*((v-lo+a)/(4*a))
	case v > hi-a:
		return hi - (hi+a-v)*((hi+a-v)/(4*a))
	}
	return v
}

// mod returns the same as math.Mod for positive x and y, without its long division.
func mod(x, y float64) float64 {
	if x < y {
		return x
	}
	if q := math.Floor(x / y); q < 1<<52 {
		if r := math.FMA(-q, y, x); r >= 0 { // it is exact, unless x/y was rounded up
			return r
		}
	}
	return math.Mod(x, y)
}

func (e *CMAES) unfold(i int, v float64) float64 {
	lo, hi, a := e.s.Lower[i], e.s.Upper[i], foldMargin*e.s.Side[i]
	switch {
	case v < lo+a:
		return lo - a + 2*a*math.Sqrt((v-lo)/a)
	case v > hi-a:
		return hi + a - 2*a*math.Sqrt((hi-v)/a)
	}
	return v
}

func (e *CMAES) tell() {
	clear(e.meanDraw)
	clear(e.meanStep)
	for place, k := range e.ranked[:e.parents] {
		// Infeasible offspring are in no order, and must not draw the mean out.
		if e.values[k] < infinity {
			addScaled(e.meanDraw, e.weights[place], e.draws[k])
			addScaled(e.meanStep, e.weights[place], e.steps[k])
		}
	}
	for i, v := range e.meanStep {
		e.mean[i] += e.sigma * e.stretch[i] * v
	}

	e.extend(e.sigmaPath, e.sigmaRate, e.meanDraw)
	length := math.Sqrt(floats.Dot(e.sigmaPath, e.sigmaPath)) / e.usualNorm
	e.sigma *= math.Exp(min(1, e.sigmaRate/e.damping*(length-1)))

	// While sigma is growing fast, the covariance should not grow too.
	keep := 1 - e.rankOneRate - e.rankRate*e.totalWeight
	if length > (1.4+2/float64(e.s.Dim+1))*math.Sqrt(1-math.Pow(1-e.sigmaRate, 2*float64(e.age))) {
		clear(e.meanStep)
		keep += e.rankOneRate * e.pathRate * (2 - e.pathRate)
	}
	e.extend(e.covPath, e.pathRate, e.meanStep)
	floats.Scale(keep, e.cov)
	e.addOuter(e.rankOneRate, e.covPath)
	for place, k := range e.ranked {
		switch w := e.rankRate * e.weights[place]; {
		case w < 0:
			e.addOuter(w*float64(e.s.Dim)/floats.Dot(e.draws[k], e.draws[k]), e.steps[k])
		case e.values[k] < infinity:
			e.addOuter(w, e.steps[k])
		}
	}
}

// extend adds a move to a path that forgets at the given rate.
func (e *CMAES) extend(path []float64, rate float64, move []float64) {
	floats.Scale(1-rate, path)
	addScaled(path, math.Sqrt(rate*(2-rate)*e.mass), move)
}

// addOuter adds w·vvᵀ to the covariance.
func (e *CMAES) addOuter(w float64, v []float64) {
	n, cov := len(v), e.cov
	if !e.full {
		for i, u := range v {
			cov[i] += w * u * u
		}
		return
	}
	i := 0
	for ; i+1 < n; i += 2 { // two rows at a time, as in mulTransposed
		a, b, rest := w*v[i], w*v[i+1], v[i+1:]
		cov[i*n+i] += a * v[i]
		upper, lower := cov[i*n+i+1:][:len(rest)], cov[(i+1)*n+i+1:][:len(rest)]
		for j, u := range rest {
			upper[j] += a * u
			lower[j] += b * u
		}
	}
	if i < n {
		cov[i*n+i] += w * v[i] * v[i]
	}
}

// factor brings root up to date, as often as is worth the cost, and reports
// whether the covariance is still positive definite.
func (e *CMAES) factor() bool {
	if e.full {
		every := 1 + int64(0.5/(float64(e.s.Dim)*(e.rankOneRate+e.rankRate)))
		return e.age%every != 0 || search.Cholesky(e.root, e.cov, e.s.Dim)
	}
	for i, v := range e.cov {
		e.root[i] = math.Sqrt(v)
	}
	return floats.Min(e.cov) > 0
}

// settled reports whether the run has no more to give.
func (e *CMAES) settled() bool {
	dim, n := e.s.Dim, len(e.values)
	best, median := e.values[e.ranked[0]], e.values[e.ranked[n/2]]
	if median == infinity {
		median = best
	}
	e.low, e.high = min(e.low, best), max(e.high, median)
	if e.idle++; median < e.median {
		e.median, e.idle = median, 0
	}
	window := int64(10 + 30*dim/n)
	if e.age%window == 0 {
		// The values no longer change, or not enough to catch up with the best.
		if e.low == infinity || search.Indistinct(e.low, e.high) || e.high-e.low < dominatedRange*(e.low-e.s.Best) {
			return true
		}
		e.low, e.high = infinity, -infinity
	}
	if e.idle > 50+3*window {
		return true
	}
	for i, side := range e.s.Side {
		if spread := e.spread(i); spread*side > 4*e.s.Grain(i, e.mean[i]) {
			return spread > 1e100
		}
	}
	return true
}

// Code implements [search.Solver].
func (e *CMAES) Code(c *checkpoint.Codec) {
	if c.Bool(&e.running); !e.running {
		return
	}
	n := max(len(e.values), 4)
	if c.Int(&n, 4, min(maxCells/e.s.Dim, maxMembers)); c.Loading() {
		e.resize(n)
	}
	c.Int64(&e.age)
	c.Int64(&e.idle)
	search.CodeFloats(c, &e.sigma, &e.low, &e.high, &e.median)
	search.CodeRows(c, e.mean, e.cov, e.root, e.sigmaPath, e.covPath)
}
