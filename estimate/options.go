package estimate

import (
	"fmt"
	"math"
	"math/bits"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
)

const pkg = check.Package("estimate")

// Options control the jobs that run trials or call a function of random inputs.
type Options struct {
	// MaxEvals is the most trials or calls to make. Zero means a million, or
	// 100,000 for [Sensitivity] and [Rare], or 10⁸ if there is a tolerance.
	MaxEvals int64
	// RelTol and AbsTol, if either is above zero, end the job once the
	// standard error can be trusted and is at most RelTol·|Value| or AbsTol.
	RelTol, AbsTol float64
	// MinEvals is the fewest evaluations after which a tolerance may end the job.
	// Until a rare outcome has been seen, the error knows nothing of it, so make
	// this ten times the odds against the rarest that could matter, or lower it if
	// trials are costly and hold no surprises. Zero means 16,000, or MaxEvals if
	// that is less. For a probability, which no outcome can upset, it means none.
	MinEvals int64
	// Points says where [Propagate] puts its draws; other jobs ignore it. Empty
	// means [RandomPoints].
	Points Points
	// Seed selects the random streams.
	Seed uint64
	// Workers is the number of goroutines that run trials; zero means one. Fewer
	// are used if their buffers would take more than a gigabyte.
	// See also [montecarlo.AllCores].
	Workers int
	// Progress, if not nil, is told the trials done and the current estimate.
	Progress func(montecarlo.Progress)
	// Checkpoint, if it has a Path, saves the job and resumes it.
	Checkpoint montecarlo.Checkpoint
}

const (
	defaultEvals          = 1_000_000
	defaultToleranceEvals = 100_000_000
	// defaultModelEvals is for the jobs that learn from their function, and so
	// need fewer calls of it.
	defaultModelEvals = 100_000
	// defaultMinEvals trials miss an outcome whose chance is one in 1,000 once in
	// ten million runs, and one in 3,000 once in 200.
	defaultMinEvals = 16_000
	// maxEvals is centuries of one core's work, and leaves room to add.
	maxEvals = 1 << 62
	// maxKept bounds the values that a result holds: 2²⁶, or 2²⁴ with 32-bit
	// addresses.
	maxKept = 1 << (22 + bits.UintSize/16)
	// workersMemory bounds the bytes of all the workers' buffers.
	workersMemory = 16 * maxKept
)

// A budget is what a job allows for MaxEvals, and takes if that is zero.
type budget struct{ least, usual, most int64 }

// budget checks o for a job whose MaxEvals may be from least to most.
func (o Options) budget(least, usual, most int64) (budget, error) {
	if o.hasTolerance() {
		usual = defaultToleranceEvals
	}
	b := budget{least, min(max(usual, least), most), most}
	switch {
	case o.MaxEvals != 0 && !b.allows(o.MaxEvals):
		return b, pkg.Invalid("MaxEvals is %d, want 0, or %d to %d", o.MaxEvals, least, most)
	case o.MinEvals < 0 || o.MinEvals > most:
		return b, pkg.Invalid("MinEvals is %d, want 0 to %d", o.MinEvals, most)
	case o.MaxEvals != 0 && o.MinEvals > o.MaxEvals:
		return b, pkg.Invalid("MinEvals is %d, want at most MaxEvals, which is %d", o.MinEvals, o.MaxEvals)
	case !check.Finite(o.RelTol) || o.RelTol < 0:
		return b, pkg.Invalid("RelTol is %v, want a finite number, 0 or more", o.RelTol)
	case !check.Finite(o.AbsTol) || o.AbsTol < 0:
		return b, pkg.Invalid("AbsTol is %v, want a finite number, 0 or more", o.AbsTol)
	}
	b.usual = max(b.usual, o.MinEvals)
	return b, nil
}

func (b budget) allows(evals int64) bool { return b.least <= evals && evals <= b.most }

func (o Options) hasTolerance() bool { return o.RelTol > 0 || o.AbsTol > 0 }

func (o Options) within(e montecarlo.Estimate) bool {
	return e.StdErr <= max(o.AbsTol, o.RelTol*math.Abs(e.Value))
}

func warn(ws *montecarlo.Warnings, kind montecarlo.WarningKind, format string, args ...any) {
	*ws = append(*ws, montecarlo.Warning{Kind: kind, Detail: fmt.Sprintf(format, args...)})
}

func isNotFinite(x float64) bool { return !check.Finite(x) }

func isLevel(level float64) bool { return 0 < level && level < 1 }
