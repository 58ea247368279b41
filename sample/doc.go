// Package sample draws from probability distributions.
//
// A constructor checks the parameters and returns a value that is immutable
// and holds no generator, so goroutines can share it. Sample makes one draw.
// Fill gives exactly what as many calls of Sample would give, often several
// times faster. Neither allocates. LogProb is the normalised log density.
//
// A distribution of single numbers also has CDF, Survival, Quantile,
// InverseSurvival, Mean and Variance; [Stable] has only the last two. Small
// probabilities keep their digits, so ask about an upper tail with Survival and
// InverseSurvival, not with 1 − p.
//
// Many distributions of vectors have a Quantile that maps the unit cube, and so
// quasi-random points, onto them, and a FromNormal that does the same for
// standard normal scores.
//
// # Which to use
//
// For real numbers there are [Uniform], [Normal], [TruncatedNormal],
// [LogNormal], [Exponential], [Laplace], [Cauchy], [Rayleigh], [Weibull],
// [Pareto], [GeneralizedPareto], [GEV] (and Gumbel), [Logistic], [Triangular],
// [PERT], [Gamma] (and χ²), [InverseGamma], [Beta], [F], [StudentT],
// [LocationScaleT], [VonMises], [Stable] (and Landau) and [Empirical].
// [Truncated] and [Mixture] make more from any of them.
//
// For counts there are [Bernoulli], [Binomial], [Poisson], [Geometric],
// [NegativeBinomial], [Hypergeometric], [Zipf] and [Multinomial].
//
// To pick items with replacement, use [ChooseWithReplacement] or, given
// weights, [Categorical]. Without replacement, use [Choose] or
// [ChooseWeighted]; from a stream, a [Reservoir].
//
// For vectors there are [MultiNormal], [BivariateNormal], [MultiStudentT],
// [Dirichlet] (and the simplex), [Sphere], [Ball], [MultiEmpirical] and
// [MultiMixture]. [Independent] and [IndependentSampler] make a vector of single
// numbers, and [Joint] makes one whose dependence is a [Copula]. These are what
// the other packages take as inputs and proposals.
//
// For paths there is [Brownian], and for matrices [Wishart] and [LKJ].
//
// For any other distribution, go by what you know of it:
//
//   - its quantile function: [NewInverse];
//   - its distribution function: [InvertCDF];
//   - its density up to a constant, in one dimension: [InvertDensity];
//   - that density and a bound on it, in a few dimensions or for only a few
//     draws: [NewRejection] or [NewMultiRejection];
//   - that density and something like it that you can sample: [Importance].
//
// With no more than a density in many dimensions, use package mcmc.
//
// # Edge cases
//
// Errors wrap montecarlo.ErrInvalid or montecarlo.ErrNotFinite. The zero value
// of a distribution, which a constructor returns with an error, draws NaN or,
// if its draws are integers, -1. A Quantile gives the same for a p that is not
// a probability. A moment is +Inf if it is infinite and NaN if it is undefined.
// A slice of the wrong length for a vector is a panic.
//
// A draw is rounded to a float64 like any other result. So with extreme
// parameters it may be 0, an end of the support, or infinite, as often as the
// distribution lies beyond what a float64 can hold.
package sample
