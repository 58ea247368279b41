package tensortrain

import (
	"cmp"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/rng"
)

// A Problem is a function on the unit cube.
type Problem struct {
	Dim, Width int
	// Func returns a row of Width finite values for each point of x. They need
	// only stay valid until its next call.
	Func func(x []float64) ([]float64, error)
	// Spacing returns the least distance at which Func can tell points apart, in
	// an interval of an axis.
	Spacing func(axis int, lower, upper float64) float64
	Rand    *rng.Rand
	// X and Values are uniform points that have been evaluated already. The fit
	// starts from the largest, and must explain them all before it is finished.
	X, Values []float64
	// Checks is how many fresh points measure the error after each step.
	Checks int
	// Negligible is a relative error that may be left to make the surrogate shorter.
	Negligible float64
}

// A Fitter improves a surrogate step by step.
type Fitter struct {
	Problem
	cuts        []cut       // before each axis, and after the last
	panels      [][]*panel  // of each axis
	left, right [][]float64 // the weights at each cut
	sizes       []float64   // the integral of each component's magnitude, roughly

	worst     []point // where the surrogate is furthest off, the furthest first
	miss      float64 // the mean magnitude of its error, relative to the sizes
	audited   float64 // miss, when the first points were last looked at
	train     *Train
	best      Fit
	idle      int // steps in a row that changed nothing
	finished  bool
	narrowest float64

	evals, limit int64
	x, powers    []float64
	residuals    []float64
	spans        []*span
	coarse       []placed
	trial        trial
	earlier      []point
	scratch      Scratch
	memory       arenas
}

// A Fit is a surrogate, and how well it does.
type Fit struct {
	Train *Train // nil if there is none
	// Spread is the root mean square of the weighted residuals at the points of
	// [Train.Sample], relative to the integral of the function's magnitude.
	Spread float64
}

// A point has the function's values, and the surrogate's largest weighted error.
type point struct {
	x, values []float64
	miss      float64
	component int
}

// NewFitter returns a fitter that has yet to evaluate anything.
func NewFitter(p Problem) *Fitter {
	f := &Fitter{
		Problem: p, cuts: make([]cut, p.Dim+1), panels: make([][]*panel, p.Dim),
		left: make([][]float64, p.Dim+1), right: make([][]float64, p.Dim+1), sizes: make([]float64, p.Width),
		narrowest: 1, miss: 1, audited: 1, best: Fit{Spread: math.Inf(1)},
	}
	f.cuts[0].rows, f.cuts[0].lower = [][]float64{nil}, [][]float64{nil}
	for c := range p.Width {
		f.cuts[p.Dim].columns = append(f.cuts[p.Dim].columns, pivotColumn{component: c})
	}
	f.left[0], f.left[p.Dim] = []float64{1}, make([]float64, p.Width)
	for k := range f.panels {
		f.panels[k] = f.memory.axes.append(nil, f.newPanel(0, 1, firstDegree))
	}
	for i, v := range p.Values {
		f.sizes[i%p.Width] += math.Abs(v) / float64(len(p.Values)/p.Width)
	}
	f.rank(p.X, p.Values)
	f.finished = len(f.worst) == 0
	return f
}

// Evals returns the number of evaluations so far.
func (f *Fitter) Evals() int64 { return f.evals }

// Narrowest returns the width of the narrowest panel.
func (f *Fitter) Narrowest() float64 { return f.narrowest }

// Finished reports whether further steps would gain nothing.
func (f *Fitter) Finished() bool { return f.finished }

// Fit returns the latest surrogate, unless an earlier one was clearly better.
func (f *Fitter) Fit() Fit { return f.best }

// NoteWorst has the surrogate of Fit note its residuals at the worst points so far,
// and at those that the fit started from.
func (f *Fitter) NoteWorst() {
	t := f.best.Train
	note := func(x, values []float64) {
		weights, fitted := f.predict(t, x)
		for i, v := range values {
			t.Note(i%f.Width, weights[i/f.Width]*(v-fitted[i]))
		}
	}
	for _, p := range f.worst {
		note(p.x, p.values)
	}
	for first, n := 0, f.auditSize(t); first < n; first += rankBatch {
		m := min(rankBatch, n-first)
		note(f.X[first*f.Dim:][:m*f.Dim], f.Values[first*f.Width:][:m*f.Width])
	}
}

// predict returns the weights of some points and a surrogate's values there, which
// are 0 if it is nil. They are valid until the next call.
func (f *Fitter) predict(t *Train, x []float64) (weights, fitted []float64) {
	n := len(x) / f.Dim
	f.powers = resized(f.powers, n*(f.Width+1))
	weights, fitted = f.powers[:n], f.powers[n:]
	if t != nil {
		t.Evaluate(&f.scratch, x, weights, fitted)
		return weights, fitted
	}
	clear(fitted)
	for i := range weights {
		weights[i] = 1
	}
	return weights, fitted
}

func (f *Fitter) affords(evals int) bool { return f.evals+int64(evals+f.Checks) <= f.limit }

// Step raises the ranks and refines the panels, without taking Evals past the
// limit. It reports whether a further step within that limit could do more. An
// error from Func finishes the fit as the last step left it.
func (f *Fitter) Step(limit int64) (more bool, err error) {
	defer func() { f.finished = f.finished || err != nil }()
	if f.limit = limit; f.finished || !f.affords(f.leastStep()) {
		return false, nil
	}
	if f.train == nil && f.evals == 0 {
		if err := f.complete(0, f.spansOf(f.panels[0])); err != nil {
			return false, err
		}
	}
	raised, rank := false, 0
	for _, c := range f.cuts {
		rank = max(rank, len(c.rows))
	}
	caution := math.Pow(idleFactor, float64(f.idle))
	for _, p := range f.worst[:min(1+rank/ranksPerPivot, len(f.worst))] {
		changed, err := f.interpolateAt(p.x, p.component, max(min(f.miss, 1)*caution*pivotShare, leastPivot))
		if err != nil {
			return false, err
		}
		raised = raised || changed
	}
	if f.finished = len(f.cuts[f.Dim-1].rows) == 0; f.finished {
		return false, nil // the function is 0 on every fibre
	}
	ahead := lookAhead
	if !raised {
		ahead *= lookAhead * lookAhead
	}
	tolerance := max(min(f.miss, 1)*caution*ahead, Target*lookAhead) / float64(f.Dim)
	refined, err := f.refine(tolerance)
	if err != nil {
		return false, err
	}
	if f.idle++; raised || refined {
		f.idle = 0
	}
	if f.train = f.freeze(max(tolerance*trimShare, f.Negligible/math.Sqrt(float64(f.Dim)))); f.train == nil {
		f.finished = true
		return false, nil
	}
	if err := f.check(); err != nil {
		return false, err
	}
	if err := f.checkSuspects(); err != nil {
		return false, err
	}
	f.finished = f.idle >= maxIdle || f.miss < Target && tolerance < Target
	return !f.finished, nil
}

// leastStep returns the evaluations without which a step is not worth starting.
func (f *Fitter) leastStep() (evals int) {
	if f.train == nil { // the first must reach the last axis
		return f.Dim * (2*firstDegree + 4)
	}
	for k := range f.panels {
		evals += f.pivotCost(k)
	}
	return evals / 2
}

// check measures the surrogate on fresh points, and ranks those with the worst
// of the earlier ones.
func (f *Fitter) check() error {
	n := int(min(max(int64(f.Checks), f.evals/checkShare), f.limit-f.evals-suspects))
	f.x = resized(f.x, n*f.Dim)
	x, weights, fitted := f.x, f.memory.floats.make(n), f.memory.floats.make(n*f.Width)
	f.Rand.FillFloat64(x)
	f.train.Sample(&f.scratch, x, weights, fitted)
	values, err := f.evaluate()
	if err != nil {
		return err
	}
	seen := 0.0 // the share of the sizes that these points met
	for c := range f.sizes {
		size := 0.0
		for i, w := range weights {
			size += w / float64(n) * math.Abs(values[i*f.Width+c])
		}
		f.sizes[c] = (f.sizes[c] + max(size, math.Abs(f.train.Integral(c)))) / 2
		seen = max(seen, ratio(size, f.sizes[c]))
	}
	var spread float64
	f.miss, spread = f.rank(x, values)
	if seen < 1.0/surprise { // the errors are small only because the values are
		seen = max(seen, Target)
		f.miss, spread = max(f.miss/seen, 1-seen), max(spread/seen, 1-seen)
	}
	if f.miss < f.audited*auditStep || f.miss < Target {
		miss, wider := f.audit()
		if f.audited = f.miss; miss > surprise*f.miss {
			f.miss, f.audited, f.best.Spread = miss, miss, max(f.best.Spread, wider)
			spread = wider
		}
	}
	if spread < regression*f.best.Spread {
		f.best, f.train.spread = Fit{f.train, spread}, spread
	} else {
		f.best.Spread *= 2 // its check may have been lucky
	}
	return nil
}

const suspects = 2

// checkSuspects ranks two points where an error may hide from random ones: where
// the last rows of the matrices peak, as in rook pivoting, and where the narrowest
// panels meet.
func (f *Fitter) checkSuspects() error {
	if f.evals+suspects > f.limit || f.Dim == 1 {
		return nil
	}
	f.x = resized(f.x, suspects*f.Dim)
	x := f.x
	for k, panels := range f.panels {
		most, narrowest := -1.0, panels[0]
		for _, p := range panels {
			row := p.entries[len(p.entries)-1]
			if k == 0 { // it has one row, so take its last column
				row = row[len(row)-len(p.nodes):]
			}
			for i, v := range row {
				if v = math.Abs(v) * f.right[k+1][i/len(p.nodes)]; v > most {
					most, x[k] = v, p.nodes[i%len(p.nodes)]
				}
			}
			if p.reach() < narrowest.reach() {
				narrowest = p
			}
		}
		switch x[f.Dim+k] = narrowest.centre(); {
		case len(panels) == 1:
			x[f.Dim+k] = x[k]
		case narrowest.lower == 0:
			x[f.Dim+k] = narrowest.nodes[1]
		case narrowest.upper == 1:
			x[f.Dim+k] = narrowest.nodes[narrowest.degree()-1]
		}
	}
	values, err := f.evaluate()
	if err == nil {
		f.admit(x, values)
	}
	return err
}

// audit measures the surrogate at the points that the fit started from. Once the
// rest is fitted, even the far flank of a peak stands out among them.
func (f *Fitter) audit() (miss, spread float64) {
	n := f.auditSize(f.train)
	return f.rank(f.X[:n*f.Dim], f.Values[:n*f.Width])
}

func (f *Fitter) auditSize(t *Train) int { return min(len(f.X)/f.Dim, int(auditWork/(1+t.Cost()))) }

// rank adds points to the worst, keeps those that still are, and returns the
// mean and the root mean square of the new ones' errors.
func (f *Fitter) rank(x, values []float64) (mean, spread float64) {
	n := len(x) / f.Dim
	f.worst, f.earlier = f.earlier[:0], f.worst
	for _, p := range f.earlier {
		f.admit(p.x, p.values)
	}
	for first := 0; first < n; first += rankBatch {
		m := min(rankBatch, n-first)
		sum, norm := f.admit(x[first*f.Dim:][:m*f.Dim], values[first*f.Width:][:m*f.Width])
		mean, spread = mean+sum/float64(n), math.Hypot(spread, norm/math.Sqrt(float64(n)))
	}
	return mean, spread
}

// admit puts points in their places among the worst, and returns the sum and the
// norm of their errors.
func (f *Fitter) admit(x, values []float64) (sum, norm float64) {
	weights, fitted := f.predict(f.train, x)
	for i, w := range weights {
		var p point
		for c, size := range f.sizes {
			if miss := w * ratio(math.Abs(values[i*f.Width+c]-fitted[i*f.Width+c]), size); miss > p.miss {
				p.miss, p.component = miss, c
			}
		}
		sum, norm = sum+p.miss, norm+p.miss*p.miss
		if p.miss == 0 || len(f.worst) == keptPoints && p.miss <= f.worst[keptPoints-1].miss {
			continue
		}
		p.x, p.values = f.memory.floats.append(nil, x[i*f.Dim:][:f.Dim]...), f.memory.floats.append(nil, values[i*f.Width:][:f.Width]...)
		at, _ := slices.BinarySearchFunc(f.worst, p, func(a, b point) int { return cmp.Compare(b.miss, a.miss) })
		f.worst = slices.Insert(f.worst, at, p)[:min(len(f.worst)+1, keptPoints)]
	}
	return sum, math.Sqrt(norm)
}
