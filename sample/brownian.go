package sample

import (
	"cmp"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/internal/simd"
	"github.com/montecarlo/montecarlo/rng"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A Construction is a way to build a Brownian path from independent normal
// variates. All give the same distribution. They differ in how much of the path
// the first variates decide, which is where quasi-random points are most even.
type Construction int

const (
	// Bridge sets the end of the path first, then the middle given both ends, and
	// so on. It suits quasi-random points, and costs little more than Steps.
	Bridge Construction = iota

	// Steps adds up the increments in order of time. It is the fastest, and so
	// the choice for a generator.
	Steps

	// PrincipalComponents takes the eigenvectors of the path's covariance, largest
	// first. On averages over the path it is often the closest for each point, but
	// its cost grows as the square of the number of times, which is at most 1,024.
	PrincipalComponents
)

// maxPrincipalSize keeps an eigendecomposition to some seconds.
const maxPrincipalSize = 1024

// BrownianOptions tunes [NewBrownian]. The zero value gives one standard Brownian
// motion from 0, by the bridge.
type BrownianOptions struct {
	Construction Construction

	// Cov is the covariance of the motions' increments over a unit of time, as in
	// [NewMultiNormal]. Its size is the number of motions. Nil means one motion, of
	// variance 1.
	Cov mat.Symmetric

	// Start and Drift are each motion's value at time 0 and its mean change over a
	// unit of time. Nil means zeros.
	Start, Drift []float64
}

// Brownian is the distribution of the values of one or more correlated Brownian
// motions at given times. Motion j of m at time i is at index i*m + j of a draw.
// It is a [montecarlo.Sampler].
type Brownian struct {
	times        []float64    `setting:"Times"`
	construction Construction `setting:"Construction"`
	increments   ellipse      `setting:"Increments"` // with a mean of 0
	mean         []float64    `setting:"Mean"`       // of the path

	moves []move // for Steps and Bridge

	// For PrincipalComponents: the factors of the covariances among the times and
	// among the motions, by rows, and the pair of components that each variate drives.
	timeFactor, motionFactor []float64
	slots                    []int
}

// A move sets the path at one time to a weighted sum of its values at two others
// and of a normal variate. The indices are those of the first motion in a path
// that starts with time 0.
type move struct {
	at, left, right             int
	leftWeight, rightWeight, sd float64
}

// NewBrownian returns the distribution of a path at the given times, which must
// be above 0 and increasing. The path starts at time 0, which is not part of a draw.
func NewBrownian(times []float64, opt BrownianOptions) (Brownian, error) {
	if err := checkTimes(times); err != nil {
		return Brownian{}, err
	}
	cov := opt.Cov
	if check.IsNil(cov) {
		cov = mat.NewDiagDense(1, []float64{1})
	}
	m := cov.SymmetricDim()
	if err := cmp.Or(within("the size of Cov", m, 1, maxCovarianceDim),
		within("the number of values in a path", int64(len(times))*int64(m), 1, maxDim),
		checkPerMotion("Start", opt.Start, m), checkPerMotion("Drift", opt.Drift, m)); err != nil {
		return Brownian{}, err
	}
	increments, err := newEllipse(make([]float64, m), "Cov", cov)
	if err != nil {
		return Brownian{}, err
	}
	b := Brownian{times: slices.Clone(times), construction: opt.Construction, increments: increments}
	for _, t := range times {
		at := make([]float64, m)
		copy(at, opt.Start)
		for j, drift := range opt.Drift {
			at[j] = affine(at[j], drift, t)
		}
		b.mean = append(b.mean, at...)
	}
	switch opt.Construction {
	case Steps:
		b.planSteps()
	case Bridge:
		b.planBridge()
	case PrincipalComponents:
		err = b.planPrincipal(cov)
	default:
		err = pkg.Invalid("Construction is %d, want Bridge, Steps or PrincipalComponents", int(opt.Construction))
	}
	if err != nil {
		return Brownian{}, err
	}
	return b, nil
}

func checkTimes(times []float64) error {
	if err := each("times", times, positive); err != nil {
		return err
	}
	for i, t := range times[1:] {
		if t <= times[i] {
			return pkg.Invalid("times[%d] is %v, after %v; want increasing times", i+1, t, times[i])
		}
	}
	return nil
}

func checkPerMotion(name string, values []float64, motions int) error {
	switch len(values) {
	case 0:
		return nil
	case motions:
		return each(name, values, finite)
	}
	return pkg.Invalid("%s has length %d, want %d, one for each motion in Cov", name, len(values), motions)
}

func (b *Brownian) motions() int { return len(b.increments.mean) }

// time returns time i of the path that starts with time 0.
func (b *Brownian) time(i int) float64 {
	if i == 0 {
		return 0
	}
	return b.times[i-1]
}

func (b *Brownian) planSteps() {
	m := b.motions()
	for i, t := range b.times {
		b.moves = append(b.moves, move{at: (i + 1) * m, left: i * m, leftWeight: 1, sd: math.Sqrt(t - b.time(i))})
	}
}

// planBridge halves the gaps between known times, in the order that they arise.
func (b *Brownian) planBridge() {
	n, m := len(b.times), b.motions()
	b.moves = append(b.moves, move{at: n * m, sd: math.Sqrt(b.time(n))})
	for gaps := [][2]int{{0, n}}; len(gaps) > 0; gaps = gaps[1:] {
		left, right := gaps[0][0], gaps[0][1]
		if right-left < 2 {
			continue
		}
		at := (left + right) / 2
		before, after, span := b.time(at)-b.time(left), b.time(right)-b.time(at), b.time(right)-b.time(left)
		b.moves = append(b.moves, move{at * m, left * m, right * m, after / span, before / span, math.Sqrt(before / span * after)})
		gaps = append(gaps, [2]int{left, at}, [2]int{at, right})
	}
}

// planPrincipal uses that the path's covariance is the Kronecker product of those
// among times and among motions, whose eigenvalues therefore multiply.
func (b *Brownian) planPrincipal(cov mat.Symmetric) error {
	n, m := len(b.times), b.motions()
	if err := within("the number of times or motions, for PrincipalComponents,", max(n, m), 1, maxPrincipalSize); err != nil {
		return err
	}
	overlap := mat.NewSymDense(n, nil)
	for i := range n {
		for j := range i + 1 {
			overlap.SetSym(i, j, b.times[j])
		}
	}
	var timeSD, motionSD []float64
	timeSD, b.timeFactor = principalFactor(overlap)
	motionSD, b.motionFactor = principalFactor(cov)
	if timeSD == nil || motionSD == nil {
		return pkg.Invalid("the principal components of times or Cov cannot be found; use Bridge")
	}
	b.slots = make([]int, n*m)
	for i := range b.slots {
		b.slots[i] = i
	}
	size := func(slot int) float64 { return timeSD[slot/m] * motionSD[slot%m] }
	slices.SortStableFunc(b.slots, func(x, y int) int { return cmp.Compare(size(y), size(x)) })
	return nil
}

// principalFactor returns the standard deviations along the principal axes, and
// by rows the matrix whose columns are the axes at those lengths. They are nil if
// the decomposition fails.
func principalFactor(cov mat.Symmetric) (sd, factor []float64) {
	sd, axes, ok := principalAxes(cov)
	if !ok {
		return nil, nil
	}
	for j, variance := range sd {
		sd[j] = math.Sqrt(max(variance, 0))
	}
	for i := range sd {
		floats.Mul(axes.RawRowView(i), sd)
		factor = append(factor, axes.RawRowView(i)...)
	}
	return sd, factor
}

// Dim returns the length of a draw: the number of times by that of motions.
func (b Brownian) Dim() int { return len(b.mean) }

// Sample overwrites dst, of length Dim, with one path.
func (b Brownian) Sample(r *rng.Rand, dst []float64) {
	mustHaveLen(len(dst), b.Dim())
	r.FillNorm(dst)
	b.build(dst)
}

// Fill fills dst with len(dst)/Dim paths, one after another.
func (b Brownian) Fill(r *rng.Rand, dst []float64) { fillRows(r, dst, b.Dim(), b.Sample) }

// Quantile overwrites dst with the path that goes with the point p of the open unit
// cube, such as a quasi-random one. Both have length Dim, and they may be the same
// slice.
func (b Brownian) Quantile(dst, p []float64) {
	mustHaveLens(dst, p, b.Dim())
	simd.FillNormalQuantile(dst, p)
	b.build(dst)
}

// FromNormal is Quantile at the point whose standard normal quantiles are z.
func (b Brownian) FromNormal(dst, z []float64) {
	mustHaveLens(dst, z, b.Dim())
	copy(dst, z)
	b.build(dst)
}

// build replaces normal variates by their path.
func (b *Brownian) build(z []float64) {
	m := b.motions()
	space := borrow(2*len(z) + m)
	defer space.release()
	path := space.values[:m+len(z)]
	clear(path[:m])
	switch {
	case b.construction == PrincipalComponents:
		b.addComponents(path[m:], z, space.values[len(path):])
	case m == 1:
		b.moveOne(path, z)
	default:
		b.moveAll(path, z)
	}
	simd.Add(z, b.mean, path[m:])
}

// moveOne is moveAll for a single motion, at several times its speed.
func (b *Brownian) moveOne(path, z []float64) {
	sigma := b.increments.factor[0]
	if b.construction == Steps {
		sum := 0.0
		for k := range b.moves {
			sum += float64(b.moves[k].sd * (sigma * z[k]))
			path[k+1] = sum
		}
		return
	}
	for k := range b.moves {
		v := &b.moves[k]
		path[v.at] = v.value(path, 0, sigma*z[k])
	}
}

func (b *Brownian) moveAll(path, z []float64) {
	m := b.motions()
	for k := range b.moves {
		v, noise := &b.moves[k], z[k*m:][:m]
		b.increments.apply(noise, 1)
		for j, x := range noise {
			path[v.at+j] = v.value(path, j, x)
		}
	}
}

func (v *move) value(path []float64, motion int, noise float64) float64 {
	return float64(v.leftWeight*path[v.left+motion]) + float64(v.rightWeight*path[v.right+motion]) + float64(v.sd*noise)
}

// addComponents overwrites z and spare on its way to the path.
func (b *Brownian) addComponents(path, z, spare []float64) {
	n, m := len(b.times), b.motions()
	for k, slot := range b.slots {
		spare[slot] = z[k]
	}
	for i := range n {
		for j := range m {
			z[j*n+i] = numeric.Dot(b.motionFactor[j*m:][:m], spare[i*m:])
		}
	}
	for i := range n {
		for j := range m {
			path[i*m+j] = simd.Dot(b.timeFactor[i*n:][:n], z[j*n:][:n])
		}
	}
}
