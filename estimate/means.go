package estimate

import (
	"context"
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/moments"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/rng"
)

// maxOutcomes bounds the covariances, which every block in flight holds.
const maxOutcomes = 256

// A MeansResult is the expected values of a trial's outcomes.
type MeansResult struct {
	// Components and Covariance are the estimates, one for each outcome, and
	// their covariance matrix. That of the outcomes is Evals times as large.
	Components []montecarlo.Estimate
	Covariance *mat.SymDense
	// Moments describes each outcome itself: its spread, shape and range.
	Moments  []Moments
	Evals    int64
	Stop     montecarlo.StopReason
	Warnings montecarlo.Warnings

	joint moments.Joint
}

// Correlation returns the correlation of outcomes i and j, which is also that
// of their estimates. It is NaN if either never varied.
func (r *MeansResult) Correlation(i, j int) float64 {
	switch {
	case r.joint.Dim() > 0:
		return r.joint.Correlation(i, j)
	case r.Covariance == nil:
		return math.NaN()
	}
	// The result came from JSON.
	return min(max(r.Covariance.At(i, j)/r.Components[i].StdErr/r.Components[j].StdErr, -1), 1)
}

// String returns the estimates and the warnings.
func (r *MeansResult) String() string {
	texts := make([]string, len(r.Components))
	for i, e := range r.Components {
		texts[i] = e.String()
	}
	return run.Describe(strings.Join(texts, ", "), r.Warnings)
}

// Means is [Mean] for a trial with dim outcomes, 256 at most, which it writes
// to dst. That slice is zeroed before each trial. A tolerance applies to every
// outcome, and Progress follows the first.
func Means(ctx context.Context, dim int, trial func(r *rng.Rand, dst []float64), opt Options) (*MeansResult, error) {
	b, err := opt.budget(1, defaultEvals, maxEvals)
	switch {
	case err != nil:
		return nil, err
	case trial == nil:
		return nil, pkg.Invalid("the trial is nil")
	case dim < 1 || dim > maxOutcomes:
		return nil, pkg.Invalid("dim is %d, want 1 to %d", dim, maxOutcomes)
	}
	j := newMomentsJob("Means", dim, opt, b)
	defer j.close()
	// Up to 16 of a worker's blocks wait their turn, each with its sums and tails.
	j.workerBytes = 16 * int64(dim) * int64(8*dim+8<<10)
	j.record("dim", dim)
	j.newBlock = func() blockFunc { return vectorBlock(dim, trial) }
	out, err := j.run(ctx)
	r := &MeansResult{Covariance: mat.NewSymDense(dim, nil), Evals: out.evals, Stop: out.stop, joint: out.joint}
	for i := range dim {
		m := out.moments(i)
		r.Components, r.Moments = append(r.Components, m.Estimate()), append(r.Moments, m)
		for k := range i + 1 {
			r.Covariance.SetSym(i, k, out.joint.MeanCovariance(i, k))
		}
		r.Warnings = append(r.Warnings, about(fmt.Sprintf("outcome %d", i), doubts(m, &out.tails[i]))...)
	}
	r.Warnings = append(r.Warnings, out.warnings...)
	return r, err
}

func vectorBlock(dim int, trial func(*rng.Rand, []float64)) blockFunc {
	const rows = 256
	buffer, column := make([]float64, rows*dim), make([]float64, rows)
	return func(w *run.Worker, first, end int64, part *tally) (err error) {
		for ; first < end && err == nil && !w.Halted(); first += rows {
			clear(buffer)
			n := 0
			for ; n < int(min(end-first, rows)); n++ {
				row := buffer[n*dim:][:dim:dim]
				trial(&w.Rand, row)
				if part.evals++; w.Halted() {
					break
				}
				if i := check.FirstNotFinite(row); i >= 0 {
					err = pkg.NotFinite("trial %d gave %v as outcome %d", first+int64(n), row[i], i)
					break
				}
			}
			part.joint.AddRows(buffer[:n*dim])
			for i := range dim {
				for k := range n {
					column[k] = buffer[k*dim+i]
				}
				part.tails[i].AddSlice(column[:n])
			}
		}
		return err
	}
}
