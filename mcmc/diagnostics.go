package mcmc

import (
	"math"

	"github.com/montecarlo/montecarlo/mcmc/internal/diagnostics"
)

// RHat returns the rank-normalised split R-hat of the draws of one quantity,
// one slice a chain. It is near 1 if the halves of all chains agree in both
// location and spread; above 1.01, do not trust the draws.
//
// It is NaN if there are no chains, their lengths differ or are below 4, a draw
// is NaN, or all draws are equally far from their median, as constant ones are.
func RHat(chains [][]float64) float64 { return diagnostics.Of(chains).RHat() }

// ESSBulk returns the bulk effective sample size: the number of independent
// draws that would locate the centre of the distribution as well as the chains
// do. It uses only ranks, so it holds for heavy tails. Aim for 100 a chain.
// Antithetic chains can be worth more than their S draws, up to S·log₁₀S.
//
// It is NaN if there are no chains, their lengths differ or are below 6, a draw
// is NaN, or all draws are equal.
func ESSBulk(chains [][]float64) float64 { return diagnostics.Of(chains).ESSBulk() }

// ESSTail returns the tail effective sample size: the lesser of those for the
// 5% and 95% quantiles. It is NaN where [ESSMean] is, and also if the 95%
// quantile is the largest draw, as is common for a discrete quantity.
func ESSTail(chains [][]float64) float64 { return diagnostics.Of(chains).ESSTail() }

// ESSMean returns the effective sample size for the mean of the draws.
// It is NaN where [ESSBulk] is, and also if a draw is infinite.
func ESSMean(chains [][]float64) float64 {
	ess, _ := diagnostics.Of(chains).ESSMean()
	return ess
}

// MCSEMean returns the Monte Carlo standard error of the mean of all the draws.
// It is NaN where [ESSMean] is.
func MCSEMean(chains [][]float64) float64 {
	_, stdErr := diagnostics.Of(chains).ESSMean()
	return stdErr
}

// MCSEQuantile returns the Monte Carlo standard error of the p-quantile of all
// the draws. It is NaN where [ESSMean] is, unless 0 ≤ p < 1, and if the
// quantile is the largest draw.
func MCSEQuantile(chains [][]float64, p float64) float64 {
	return diagnostics.Of(chains).MCSEQuantile(p)
}

// EBFMI returns the estimated Bayesian fraction of missing information of one
// Hamiltonian chain, from its energy at each draw: Σ(Eₙ − Eₙ₋₁)² / Σ(Eₙ − Ē)²
// (Betancourt 2016). Below 0.3, redrawing the momentum moves between energy
// levels too slowly for the chain to explore the tails.
// It is NaN if the energies are all equal or one is not finite.
func EBFMI(energy []float64) float64 { return diagnostics.EBFMI(energy) }

// Autocorrelation returns the autocorrelation of x at the lags 0 to len(x)−1.
// It is the usual estimate, which divides by len(x) at every lag, and is found
// by FFT. Every value is NaN if x is constant or holds a NaN or an infinity.
func Autocorrelation(x []float64) []float64 { return diagnostics.Autocorrelation(x) }

// AutocorrelationTime returns the integrated autocorrelation time of the draws,
// τ = 1 + 2Σρₜ: how many of them tell as much about the mean as one independent
// draw. It is the number of draws over [ESSMean], and is NaN where that is.
func AutocorrelationTime(chains [][]float64) float64 {
	ess := ESSMean(chains)
	if math.IsNaN(ess) {
		return ess
	}
	used := len(chains[0]) / 2 * 2 // splitting drops the middle draw of an odd chain
	return float64(used) * float64(len(chains)) / ess
}
