package mcmc

import (
	"fmt"
	"log/slog"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/encode"
	"github.com/montecarlo/montecarlo/internal/moments"
	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/internal/run"
	"github.com/montecarlo/montecarlo/mcmc/internal/diagnostics"
	"github.com/montecarlo/montecarlo/mcmc/internal/psis"
)

// WarnInfluential says that some observations sway the posterior too much for [LOO] or
// [WAIC] to tell what it would be without them.
const WarnInfluential montecarlo.WarningKind = "influential observations"

// A Score says how well a model would predict new data (Vehtari, Gelman and Gabry 2017).
// Its standard errors come from the finite number of observations, not of draws.
type Score struct {
	Method string // "LOO" or "WAIC"
	// ELPD is the expected log predictive density, summed over the observations. Higher
	// is better. The information criterion is −2 times it.
	ELPD montecarlo.Estimate
	// EffectiveParams is by how much the fit to the data at hand flatters the model.
	EffectiveParams montecarlo.Estimate
	// MCSE is the Monte Carlo error of ELPD. It is NaN for WAIC, and if a ParetoK is too high.
	MCSE float64
	// Pointwise holds each observation's term of ELPD.
	Pointwise []float64
	// ParetoK says, for LOO, how heavy the tail of each observation's weights is. Above
	// 0.7, or less with under 2,200 draws, its term is unreliable. It is +Inf if the draws
	// are too few, or too alike, to tell.
	ParetoK  []float64
	Warnings montecarlo.Warnings
}

// LOO estimates leave-one-out cross-validation from one run, by Pareto smoothed importance
// sampling. For each i below observations, logLike returns the log likelihood of
// observation i at every draw, one slice a chain. The Param method of a result that holds
// only those terms is such a function.
func LOO(observations int, logLike func(i int) [][]float64) (*Score, error) {
	var (
		ks, weights []float64
		d           diagnostics.Draws
		variance    float64
	)
	s, err := score("LOO", observations, logLike, func(terms []float64, chains int) float64 {
		weights = slices.Grow(weights[:0], len(terms))[:len(terms)]
		most := slices.Max(terms)
		for t, v := range terms {
			weights[t] = math.Exp(v - most)
		}
		efficiency := d.Reset(slices.Collect(slices.Chunk(weights, len(terms)/chains))).RelativeEfficiency()
		if math.IsNaN(efficiency) {
			efficiency = 1
		}
		for t, v := range terms {
			weights[t] = -v
		}
		ks = append(ks, psis.Smooth(weights, efficiency))
		for t := range terms {
			terms[t] += weights[t]
		}
		elpd := numeric.LogSumExp(terms)
		relative := 0.0 // the variance of the weighted mean likelihood, over its square
		for t, v := range terms {
			deviation := math.Exp(v-elpd) - math.Exp(weights[t])
			relative += deviation * deviation
		}
		variance += math.Log1p(relative / efficiency)
		return elpd
	})
	if err != nil {
		return nil, err
	}
	s.ParetoK = ks
	if s.warnAbove(ks, psis.MostShape(len(weights)), "Pareto k", "refit without them, or use a likelihood with heavier tails"); s.Warnings == nil {
		s.MCSE = math.Sqrt(variance)
	}
	return s, nil
}

// WAIC returns the widely applicable information criterion of Watanabe (2010), on the
// scale of [LOO] and from the same arguments. Prefer LOO, which fails less often.
func WAIC(observations int, logLike func(i int) [][]float64) (*Score, error) {
	const mostVariance = 0.4 // the limit of Vehtari, Gelman and Gabry
	var variances []float64
	s, err := score("WAIC", observations, logLike, func(terms []float64, _ int) float64 {
		var m moments.Moments
		m.AddSlice(terms)
		variances = append(variances, m.Variance())
		return logMeanExp(terms) - m.Variance()
	})
	if err != nil {
		return nil, err
	}
	s.warnAbove(variances, mostVariance, "the variance of the log likelihood", "use LOO")
	return s, nil
}

// LOO is the function [LOO] for a logLike that writes the log likelihood of each
// observation to dst, given the draw x, as a model.Model's LogLikelihood does. All the
// terms are held at once, within MaxStored.
func (r *Result) LOO(observations int, logLike func(dst, x []float64)) (*Score, error) {
	return r.scoreBy(LOO, observations, logLike)
}

// WAIC is the function [WAIC], with the arguments of [Result.LOO].
func (r *Result) WAIC(observations int, logLike func(dst, x []float64)) (*Score, error) {
	return r.scoreBy(WAIC, observations, logLike)
}

func (r *Result) scoreBy(method func(int, func(int) [][]float64) (*Score, error), observations int, logLike func(dst, x []float64)) (*Score, error) {
	if err := r.checkDerived(observations, logLike == nil); err != nil {
		return nil, err
	}
	return method(observations, r.transformed(transform{make([]string, observations), logLike}).Param)
}

// score sums what elpd gives for each observation's pooled terms, which it may overwrite.
func score(method string, observations int, logLike func(int) [][]float64, elpd func(terms []float64, chains int) float64) (*Score, error) {
	if observations < 1 || logLike == nil {
		return nil, pkg.Invalid("%s needs at least one observation, and a function", method)
	}
	s := &Score{Method: method, MCSE: math.NaN()}
	var terms, penalties []float64
	for i := range observations {
		chains, before := logLike(i), len(terms)
		terms = terms[:0]
		for k, chain := range chains {
			if len(chain) != len(chains[0]) {
				return nil, pkg.Invalid("observation %d has %d draws in chain 1 and %d in chain %d", i+1, len(chains[0]), len(chain), k+1)
			}
			if t := check.FirstNotFinite(chain); t >= 0 {
				return nil, pkg.NotFinite("the log likelihood of observation %d is %v at draw %d of chain %d", i+1, chain[t], t+1, k+1)
			}
			terms = append(terms, chain...)
		}
		if len(terms) < 2 || i > 0 && len(terms) != before {
			return nil, pkg.Invalid("observation %d has %d draws, want at least 2, and as many as the others", i+1, len(terms))
		}
		fitted := logMeanExp(terms)
		s.Pointwise = append(s.Pointwise, elpd(terms, len(chains)))
		penalties = append(penalties, fitted-s.Pointwise[i])
	}
	s.ELPD, s.EffectiveParams = sumOfTerms(s.Pointwise), sumOfTerms(penalties)
	return s, nil
}

func logMeanExp(x []float64) float64 { return numeric.LogSumExp(x) - math.Log(float64(len(x))) }

// sumOfTerms returns the sum of independent terms, with its standard error.
func sumOfTerms(terms []float64) montecarlo.Estimate {
	var m moments.Moments
	m.AddSlice(terms)
	n := float64(len(terms))
	return montecarlo.Estimate{Value: numeric.Sum(terms), StdErr: math.Sqrt(n) * m.StdDev(), DoF: n - 1}
}

// warnAbove names the observations whose diagnostic is above a limit.
func (s *Score) warnAbove(values []float64, limit float64, what, advice string) {
	var numbers []string
	for i, v := range values {
		if v > limit {
			numbers = append(numbers, fmt.Sprint(i+1))
		}
	}
	if len(numbers) > 0 {
		s.Warnings = append(s.Warnings, montecarlo.Warning{Kind: WarnInfluential, Detail: fmt.Sprintf(
			"%s is above %.2g for %d of %d observations (counting from 1: %s), so the score may be too high; %s",
			what, limit, len(numbers), len(values), abridge(numbers), advice)})
	}
}

// String returns a line with the estimates, and any warnings.
func (s Score) String() string {
	text := fmt.Sprintf("%s of %d observations: ELPD %v; effective parameters %v", s.Method, len(s.Pointwise), s.ELPD, s.EffectiveParams)
	if len(s.ParetoK) > 0 {
		text += fmt.Sprintf("; largest Pareto k %.2f", slices.Max(s.ParetoK))
	}
	return run.Describe(text, s.Warnings)
}

// MarshalJSON writes NaN and the infinities as strings.
func (s Score) MarshalJSON() ([]byte, error) { return encode.JSON(s) }

// UnmarshalJSON restores what MarshalJSON wrote.
func (s *Score) UnmarshalJSON(data []byte) error { return encode.FromJSON(data, s) }

// LogValue logs the fields as a group, with long lists replaced by their lengths.
func (s Score) LogValue() slog.Value { return encode.LogValue(s) }
