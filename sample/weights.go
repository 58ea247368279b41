package sample

import (
	"fmt"
	"log/slog"
	"math"
	"slices"
	"strings"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/encode"
	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/internal/simd"
	"github.com/montecarlo/montecarlo/rng"
	"gonum.org/v1/gonum/floats"
)

// Weights are self-normalised importance weights: they make draws from a
// proposal stand for a target that is known only up to a constant. They are
// immutable.
type Weights struct {
	probs   []float64 // sum to 1
	summary weightsSummary
}

// A weightsSummary is the part of Weights that goes into JSON and logs.
type weightsSummary struct {
	Len      int
	ESS      float64
	LogMean  montecarlo.Estimate
	Warnings montecarlo.Warnings
}

// Importance fills dst with len(dst)/proposal.Dim() draws from the proposal,
// one after another, and returns their weights for the target. The proposal
// must reach everywhere that the target does, and should have heavier tails.
func Importance(r *rng.Rand, dst []float64, target montecarlo.Target, proposal montecarlo.Distribution) (Weights, error) {
	if check.IsNil(target) || check.IsNil(proposal) {
		return Weights{}, pkg.Invalid("the target or the proposal is nil")
	}
	dim := proposal.Dim()
	if dim < 1 || len(dst) == 0 || len(dst)%dim != 0 {
		return Weights{}, pkg.Invalid("dst has length %d, want a multiple of the proposal's dimension, %d, above 0", len(dst), dim)
	}
	logWeights := make([]float64, 0, len(dst)/dim)
	for x := range slices.Chunk(dst, dim) {
		proposal.Sample(r, x)
		logProposal := proposal.LogProb(x)
		logWeight, err := weigh(x, target.LogProb(x), logProposal)
		if err != nil {
			return Weights{}, err
		}
		logWeights = append(logWeights, logWeight)
	}
	return NewWeights(logWeights)
}

// NewWeights normalises weights that are given by their logarithms, which may
// be of any size. A log weight of -Inf is a weight of 0. NaN and +Inf are
// errors that wrap [montecarlo.ErrNotFinite], as is every weight being 0.
func NewWeights(logWeights []float64) (Weights, error) {
	if len(logWeights) == 0 {
		return Weights{}, pkg.Invalid("logWeights is empty")
	}
	for i, l := range logWeights {
		if usable := l < math.Inf(1); !usable {
			return Weights{}, pkg.NotFinite("logWeights[%d] is %v", i, l)
		}
	}
	top := slices.Max(logWeights)
	if math.IsInf(top, -1) {
		return Weights{}, pkg.NotFinite("all %d log weights are -Inf: no draw fell where the target is", len(logWeights))
	}
	probs := slices.Clone(logWeights)
	floats.AddConst(-top, probs)
	simd.FillExp(probs, probs)
	sum := floats.SumCompensated(probs)
	shrinkBy(probs, sum)
	n := float64(len(probs))
	w := Weights{probs, weightsSummary{Len: len(probs), ESS: min(max(numeric.KishESS(probs), 1), n)}}
	// Summing deviations keeps the digits that n/ESS − 1 would lose.
	spread := 0.0
	for _, p := range probs {
		spread += (p - 1/n) * (p - 1/n)
	}
	w.summary.LogMean = w.estimate(top+log(sum/n), math.Sqrt(spread*n/(n-1)))
	w.summary.Warnings = w.diagnose()
	return w, nil
}

// Len returns the number of weights.
func (w Weights) Len() int { return len(w.probs) }

// At returns weight i. The weights sum to 1.
func (w Weights) At(i int) float64 { return w.probs[i] }

// ESS returns Kish's effective sample size, 1/Σw²: roughly how many draws from
// the target itself would be as good.
func (w Weights) ESS() float64 { return orNaN(w.summary.ESS) }

// Warnings returns the reasons to doubt estimates made with these weights:
// [montecarlo.WarnDegenerateWeights], [montecarlo.WarnFewSamples] or
// [montecarlo.WarnHeavyTails].
func (w Weights) Warnings() montecarlo.Warnings { return slices.Clone(w.summary.Warnings) }

// String gives the effective sample size, and any warnings on further lines.
func (w Weights) String() string {
	return strings.TrimSpace(fmt.Sprintf("%d weights, effective sample size %.1f\n%v", w.summary.Len, w.ESS(), w.summary.Warnings))
}

// LogMean estimates the log of the mean of the weights as they were given. If
// the proposal is normalised, that is the log of the target's integral.
func (w Weights) LogMean() montecarlo.Estimate {
	if w.summary.Len == 0 {
		return check.NoEstimate()
	}
	return w.summary.LogMean
}

// MarshalJSON encodes Len, ESS, LogMean and Warnings, but not the weights
// themselves. To keep those, store the log weights.
func (w Weights) MarshalJSON() ([]byte, error) { return encode.JSON(w.summary) }

// UnmarshalJSON restores ESS, LogMean, Warnings and String. Len is then 0.
func (w *Weights) UnmarshalJSON(data []byte) error {
	w.probs = nil
	return encode.FromJSON(data, &w.summary)
}

// LogValue gives log/slog what MarshalJSON encodes.
func (w Weights) LogValue() slog.Value { return encode.LogValue(w.summary) }

// Mean estimates the mean, under the target, of a function whose values at the
// draws are given. Values of weight 0 are ignored; the others must be finite.
// The error is the jackknife's, and holds unless there are [Weights.Warnings].
func (w Weights) Mean(values []float64) (montecarlo.Estimate, error) {
	if len(values) != w.Len() || len(values) == 0 {
		return check.NoEstimate(), pkg.Invalid("there are %d values for %d weights", len(values), w.Len())
	}
	// Deviations from a typical value, in units of the largest, neither cancel
	// nor overflow.
	unit := 0x1p-1022
	for i, p := range w.probs {
		if p == 0 {
			continue
		}
		if !check.Finite(values[i]) {
			return check.NoEstimate(), pkg.NotFinite("values[%d] is %v", i, values[i])
		}
		unit = max(unit, math.Abs(values[i]))
	}
	_, exponent := math.Frexp(unit)
	unit = math.Ldexp(1, exponent-1)
	center, shift := values[floats.MaxIdx(w.probs)]/unit, 0.0
	for i, p := range w.probs {
		if p > 0 {
			shift += p * (values[i]/unit - center)
		}
	}
	sum, n := 0.0, float64(w.Len())
	for i, p := range w.probs {
		if p > 0 {
			change := p / (1 - p) * (values[i]/unit - center - shift) // if draw i is left out
			sum += change * change
		}
	}
	return w.estimate((center+shift)*unit, math.Sqrt(sum*(n-1)/n)*unit), nil
}

func (w Weights) estimate(value, stdErr float64) montecarlo.Estimate {
	if w.summary.ESS == 1 {
		stdErr = math.Inf(1) // one draw says nothing of the spread
	}
	return montecarlo.Estimate{Value: value, StdErr: stdErr, DoF: max(w.summary.ESS-1, 1)}
}

// Resample fills dst with indices of draws, so that those draws, unweighted,
// stand for the target. It is systematic resampling (Kitagawa 1996): index i
// appears len(dst)·At(i) times, rounded up or down at random. The indices are
// in increasing order; shuffle them before using only some.
func (w Weights) Resample(r *rng.Rand, dst []int) {
	last := len(w.probs) - 1
	for last > 0 && w.probs[last] == 0 {
		last--
	}
	// Ahead is how far the weights so far reach past the next pointer.
	i, ahead := noCount, -openUnit(r)
	for j := range dst {
		for ahead <= 0 && i < last {
			i++
			ahead += float64(w.probs[i] * float64(len(dst)))
		}
		dst[j] = i
		ahead--
	}
}

const (
	// minESS is the fewest effective draws whose standard error is trusted.
	minESS = 30

	// maxTailIndex is where the weights' variance becomes infinite.
	maxTailIndex = 0.5
)

func (w Weights) diagnose() montecarlo.Warnings {
	warn := func(kind montecarlo.WarningKind, format string, args ...any) montecarlo.Warnings {
		return montecarlo.Warnings{{Kind: kind, Detail: fmt.Sprintf(format, args...)}}
	}
	n, top := float64(w.Len()), slices.Max(w.probs)
	switch {
	case n > 1 && top > 0.1 && top > min(0.9, 4/n) || w.summary.ESS < min(minESS, n/2):
		return warn(montecarlo.WarnDegenerateWeights, "one of %v weights is %.3g%% of the total and the effective sample size is %.1f; "+
			"bring the proposal closer to the target", n, 100*top, w.summary.ESS)
	case w.summary.ESS < minESS:
		return warn(montecarlo.WarnFewSamples, "the effective sample size is only %.1f", w.summary.ESS)
	}
	if index, stdErr := w.tailIndex(); index+stdErr > maxTailIndex {
		return warn(montecarlo.WarnHeavyTails, "the largest weights have a tail index of %.2f ± %.2f, so their variance may be infinite; "+
			"give the proposal heavier tails", index, stdErr)
	}
	return nil
}

// tailIndex is Hill's estimate (1975) of the ξ for which a weight exceeds x with
// a probability like x^(−1/ξ). It looks at well under ESS of the weights, so
// that bounded ones, of which only that many count, show their ceiling.
func (w Weights) tailIndex() (index, stdErr float64) {
	sorted := slices.Clone(w.probs)
	slices.Sort(sorted)
	k := int(min(3*math.Sqrt(float64(len(sorted))), w.summary.ESS/4))
	threshold, sum := sorted[len(sorted)-1-k], 0.0
	for _, p := range sorted[len(sorted)-k:] {
		sum += log(p / threshold)
	}
	index = sum / float64(k)
	return index, index / math.Sqrt(float64(k))
}
