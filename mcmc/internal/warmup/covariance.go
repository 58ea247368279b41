package warmup

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/moments"
	"github.com/montecarlo/montecarlo/mcmc/internal/arith"
)

// A Fit is a location and a shape: x = Centre + Factor·z makes z roughly standard.
type Fit struct {
	Centre []float64
	Factor *mat.TriDense // lower
}

// NewFit returns the fit for which x is z.
func NewFit(dim int) Fit {
	f := Fit{arith.NewVector(dim), mat.NewTriDense(dim, mat.Lower, nil)}
	for i := range dim {
		f.Factor.SetTri(i, i, 1)
	}
	return f
}

// Colour multiplies z by the factor.
func (f *Fit) Colour(z []float64) { blas64.Trmv(blas.NoTrans, f.Factor.RawTriangular(), asVector(z)) }

// Whiten is the inverse of Colour.
func (f *Fit) Whiten(v []float64) { blas64.Trsv(blas.NoTrans, f.Factor.RawTriangular(), asVector(v)) }

// Spread returns the standard deviation of coordinate i.
func (f *Fit) Spread(i int) float64 {
	raw := f.Factor.RawTriangular()
	row := raw.Data[i*raw.Stride:][:i+1]
	return math.Sqrt(floats.Dot(row, row))
}

// setFactor takes the factor, and reports that it did, if it is of a usable size.
func (f *Fit) setFactor(factor *mat.TriDense) bool {
	raw := factor.RawTriangular()
	for i := range raw.N {
		if size := math.Abs(factor.At(i, i)); size != arith.ClampScale(size) {
			return false
		}
	}
	if !check.AllFinite(raw.Data) {
		return false
	}
	f.Factor = factor
	return true
}

// Code stores or loads f.
func (f *Fit) Code(c *checkpoint.Codec) {
	c.Floats(f.Centre)
	c.Floats(f.Factor.RawTriangular().Data)
}

// Covariance refits a [Fit] to a chain's positions (Haario, Saksman and Tamminen
// 2001), at the ends of windows that are each half as long as all before.
type Covariance struct {
	dim    int
	steps  int // of warm-up, less those that tune the moves to the final fit
	halted func() bool
	// The window under way, and the moments of its two halves.
	from, to int
	halves   [2]moments.Joint
}

// NewCovariance returns the windows of a warm-up of the given length.
func NewCovariance(dim, steps int, halted func() bool) Covariance {
	w := Covariance{dim: dim, steps: steps - steps/finalTuningDivisor, halted: halted}
	w.openWindow(0)
	return w
}

func (w *Covariance) openWindow(i int) {
	w.from, w.to = i, i+max(i/2, leastWindow+leastWindowPerDim*w.dim)
	if w.to > w.steps-w.steps/4 { // too little would be left for another
		w.to = w.steps
	}
	for h := range w.halves {
		w.halves[h].Reset(w.dim)
	}
}

// Gain returns the gain with which to tune moves at step i. It starts afresh with
// each window.
func (w *Covariance) Gain(i int) float64 { return 1 / math.Sqrt(4+float64(i-w.from)/2) }

// Final reports whether the last window has ended.
func (w *Covariance) Final() bool { return w.from >= w.steps }

// Observe takes in the position after step i. It reports whether that ended a
// window, and whether it changed the fit.
func (w *Covariance) Observe(i int, x []float64, fit *Fit) (ended, changed bool) {
	if i >= w.to {
		return false, false
	}
	if i%(1+w.dim/addEveryDims) == 0 {
		half := 0
		if i-w.from >= w.to-i {
			half = 1
		}
		w.halves[half].Add(x)
	}
	if i+1 < w.to {
		return false, false
	}
	changed = w.refit(fit)
	w.openWindow(i + 1)
	return true, changed
}

// Code stores or loads w.
func (w *Covariance) Code(c *checkpoint.Codec) {
	c.Int(&w.from, 0, math.MaxInt)
	c.Int(&w.to, 0, math.MaxInt)
	for h := range w.halves {
		w.halves[h].Code(c)
	}
}

// refit updates the fit from the window's two halves, and reports whether it did.
//
// A sample covariance from few effective draws has far too wide a range of
// eigenvalues. So each half supplies directions, in the coordinates of the old
// fit, and the other the variances along them (Lam 2016). Where the window knows
// no better, that leaves the old fit as it was.
func (w *Covariance) refit(fit *Fit) bool {
	dim := len(fit.Centre)
	if min(w.halves[0].Count(), w.halves[1].Count()) < leastHalfPoints {
		return false
	}
	meanA, covA := fit.standardized(&w.halves[0])
	meanB, covB := fit.standardized(&w.halves[1])
	var mean, gap mat.VecDense
	gap.SubVec(meanB, meanA)
	mean.AddScaledVec(meanA, 0.5, &gap)
	covA.SymRankOne(covA, 0.25, &gap)
	covB.SymRankOne(covB, 0.25, &gap)

	cov := mat.NewSymDense(dim, nil)
	var root mat.Cholesky
	if !w.addCrossFit(cov, covA, covB) || !w.addCrossFit(cov, covB, covA) || !root.Factorize(cov) {
		return false
	}
	old, factor := fit.Factor, mat.NewTriDense(dim, mat.Lower, nil)
	factor.MulTri(old, root.RawU().TTri())
	if !fit.setFactor(factor) {
		return false
	}
	// The centre moves by as much of the mean as the gap does not put down to noise.
	if signal := mat.Dot(&mean, &mean); signal > 0 {
		mean.MulVec(old, mat.VecDenseCopyOf(&mean))
		floats.AddScaled(fit.Centre, arith.Clamp(1-mat.Dot(&gap, &gap)/4/signal, leastCentreShift, 1), mean.RawVector().Data)
	}
	return true
}

// standardized returns the mean and covariance of m in the coordinates z.
func (f *Fit) standardized(m *moments.Joint) (*mat.VecDense, *mat.SymDense) {
	dim := m.Dim()
	mean, cov := make([]float64, dim), mat.NewDense(dim, dim, nil)
	for i := range mean {
		mean[i] = m.Component(i).Mean() - f.Centre[i]
		for j := range dim {
			cov.Set(i, j, m.Covariance(i, j))
		}
	}
	f.Whiten(mean)
	solveTriangular(cov, f.Factor)
	cov = mat.DenseCopyOf(cov.T())
	solveTriangular(cov, f.Factor)
	return mat.NewVecDense(dim, mean), mat.NewSymDense(dim, cov.RawMatrix().Data)
}

// addCrossFit adds to dst half the matrix that has the eigenvectors of a, and the
// variances of b along them.
func (w *Covariance) addCrossFit(dst, a, b *mat.SymDense) bool {
	values, vectors := eigen(a, w.halted)
	for j := 0; j < len(values) && !w.halted(); j++ {
		u := vectors.RowView(j)
		dst.SymRankOne(dst, max(mat.Inner(u, b, u), leastVarianceKept)/2, u)
	}
	return vectors != nil && !w.halted()
}
