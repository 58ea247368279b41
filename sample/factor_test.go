package sample_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/sample"
	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// gaussianProcessPosterior returns the covariance at n points of [0, 3] given
// noisy values at others, computed as a user would.
func gaussianProcessPosterior(data []float64, n int, kernel func(d float64) float64, noise float64) *mat.SymDense {
	gram := func(a, b []float64) *mat.Dense {
		k := mat.NewDense(len(a), len(b), nil)
		k.Apply(func(i, j int, _ float64) float64 { return kernel(a[i] - b[j]) }, k)
		return k
	}
	grid := floats.Span(make([]float64, n), 0, 3)
	known, cross, posterior := gram(data, data), gram(data, grid), gram(grid, grid)
	for i := range data {
		known.Set(i, i, known.At(i, i)+noise)
	}
	var solved, explained mat.Dense
	_ = solved.Solve(known, cross) // it warns of the condition number
	explained.Mul(cross.T(), &solved)
	posterior.Sub(posterior, &explained)
	return mat.NewSymDense(n, posterior.RawMatrix().Data)
}

// drawnCovariance returns the covariance that the draws of d have, if its mean is 0.
func drawnCovariance(d sample.MultiNormal) *mat.Dense {
	factor := mat.NewDense(d.Dim(), d.Dim(), nil)
	for k := range d.Dim() {
		factor.Set(k, k, 1)
		d.FromNormal(factor.RawRowView(k), factor.RawRowView(k))
	}
	var cov mat.Dense
	cov.Mul(factor.T(), factor)
	return &cov
}

func TestCovariancesThatAreSemidefiniteUpToRounding(t *testing.T) {
	r := rng.New(1)
	for trial := range 1 + scaled(60) {
		data, n, length, variance, noise := floats.Span(make([]float64, 20), 0, 3), 100, 0.3, 1.0, 1e-10
		if trial > 0 {
			data, n = floats.Span(make([]float64, 4+r.IntN(40)), 0, 3), 10+r.IntN(90)
			length, variance = 0.05+r.Float64(), math.Pow(10, 8*r.Float64()-4)
			noise = variance * math.Pow10(-6-r.IntN(9))
			if trial%2 == 0 {
				must(sample.NewUniform(0, 3)).Fill(r, data)
			}
		}
		kernel := func(d float64) float64 { return variance * math.Exp(-d*d/length/length/2) }
		if trial%3 == 1 { // Matérn's, with no noise
			kernel = func(d float64) float64 { return variance * (1 + math.Abs(d)/length) * math.Exp(-math.Abs(d)/length) }
			noise = 0
		}
		cov := gaussianProcessPosterior(data, n, kernel, noise)
		what := fmt.Sprintf("trial %d: %d data, length %.2f, variance %.2g, noise %.2g", trial, len(data), length, variance, noise)
		d, err := sample.NewMultiNormal(make([]float64, n), cov)
		if !assert.NoError(t, err, what) {
			continue
		}
		change := drawnCovariance(d)
		change.Sub(change, cov)
		assert.LessOrEqual(t, max(mat.Max(change), -mat.Min(change)), max(1e-4*mat.Max(cov), 1e-12*variance), what)
	}
}

// covarianceOf returns the covariance with the given standard deviations and
// correlations, after passing each entry through round.
func covarianceOf(sd []float64, corr mat.Symmetric, round func(float64) float64) *mat.SymDense {
	cov := mat.NewSymDense(len(sd), nil)
	for i := range sd {
		for j := range i + 1 {
			cov.SetSym(i, j, round(corr.At(i, j)*sd[i]*sd[j]))
		}
	}
	return cov
}

func single(x float64) float64 { return float64(float32(x)) }

// Numbers that were stored in single precision end in zeros, as differences do.
func TestSinglePrecisionCovariancesKeepTheirSmallVariances(t *testing.T) {
	r := rng.New(2)
	for trial := range 200 {
		n := 3 + r.IntN(8)
		loadings, sd := mat.NewDense(n, 2+r.IntN(n-2), nil), make([]float64, n)
		for i := range sd {
			row := loadings.RawRowView(i)
			r.FillNorm(row)
			floats.Scale(1/floats.Norm(row, 2), row)
			sd[i] = math.Pow(10, 5*r.Float64()-2)
		}
		var corr mat.SymDense
		corr.SymOuterK(1, loadings)
		d, err := sample.NewMultiNormal(make([]float64, n), covarianceOf(sd, &corr, single))
		if !assert.NoError(t, err, trial) {
			continue
		}
		got := drawnCovariance(d)
		got.Apply(func(i, j int, c float64) float64 { return c / sd[i] / sd[j] }, got)
		assert.True(t, mat.EqualApprox(got, &corr, 1e-4), "trial %d", trial)
	}
}

func TestWrongCorrelationsDoNotHideInALargeMatrix(t *testing.T) {
	for _, n := range []int{3, 200} {
		cov := mat.NewSymDense(n, nil)
		for i := range n {
			cov.SetSym(i, i, 1)
		}
		for i := range 3 {
			cov.SetSym(i, (i+1)%3, -0.5005) // the least that three can share is −½
		}
		assert.ErrorIs(t, errorOf(sample.NewMultiNormal(make([]float64, n), cov)), montecarlo.ErrInvalid, n)
	}
}

func TestWrongCovariancesDoNotHideBehindALargeVariance(t *testing.T) {
	corr := mat.NewSymDense(4, []float64{1, 0.1, 0.1, 0.1, 0, 1, -0.6, -0.6, 0, 0, 1, -0.6, 0, 0, 0, 1})
	for _, sd := range [][]float64{
		{1e5, 1, 1, 1}, {2.1e11, 3e-4, 0.07, 1e-3}, {1e4, 0.1, 0.03, 0.2}, {1, 1e-7, 1e-7, 1e-7}, {1024, 0.25, 0.5, 0.125}, {2500, 0.7, 1.3, 0.9},
	} {
		for _, round := range []func(float64) float64{func(x float64) float64 { return x }, single} {
			assert.ErrorIs(t, errorOf(sample.NewMultiNormal(make([]float64, 4), covarianceOf(sd, corr, round))), montecarlo.ErrInvalid, sd)
		}
	}
}
