package mcmc_test

import (
	"fmt"
	"math"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/jobtest"
	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/mcmc"
)

// normalTerms returns the log likelihoods of data with unit noise about a mean.
func normalTerms(data []float64) func(dst, x []float64) {
	return func(dst, x []float64) {
		for i, y := range data {
			dst[i] = -(y-x[0])*(y-x[0])/2 - math.Log(2*math.Pi)/2
		}
	}
}

// fitMean samples that mean, under a flat prior.
func fitMean(t *testing.T, data []float64, opt mcmc.Options) *mcmc.Result {
	return fromZeros(t, montecarlo.TargetFunc(func(x []float64) (sum float64) {
		for _, y := range data {
			sum -= (y - x[0]) * (y - x[0]) / 2
		}
		return sum
	}), 1, opt)
}

var tameData = []float64{0.3, -1.2, 0.8, 1.5, -0.4, 0.1, -0.9, 0.6, 1.1, -0.2}

func TestLOOIsExactCrossValidation(t *testing.T) {
	n, total, exact := float64(len(tameData)), 0.0, 0.0
	for _, y := range tameData {
		total += y
	}
	for _, y := range tameData { // given the others, y is normal
		miss, variance := y-(total-y)/(n-1), n/(n-1)
		exact -= (miss*miss/variance + math.Log(2*math.Pi*variance)) / 2
	}
	res := fitMean(t, tameData, mcmc.Options{Draws: 2000})
	loo := must(res.LOO(len(tameData), normalTerms(tameData)))
	assert.Empty(t, loo.Warnings)
	stattest.Near(t, "ELPD", loo.ELPD.Value, exact, math.Sqrt(n)*loo.MCSE) // at worst, the terms' errors add up
	assert.Equal(t, loo.String(), jobtest.Encodes(t, *loo).String())

	outlier := append([]float64{25}, tameData...)
	res = fitMean(t, outlier, mcmc.Options{Draws: 500})
	loo = must(res.LOO(len(outlier), normalTerms(outlier)))
	assert.True(t, loo.Warnings.Has(mcmc.WarnInfluential))
	assert.Contains(t, loo.String(), "counting from 1: 1")
	assert.True(t, math.IsNaN(loo.MCSE))
	assert.True(t, must(res.WAIC(len(outlier), normalTerms(outlier))).Warnings.Has(mcmc.WarnInfluential))
	ranking := must(mcmc.Compare(map[string]*mcmc.Score{"a": loo, "b": loo}))
	assert.Contains(t, jobtest.Encodes(t, *ranking).String(), "in b, Pareto k")
}

// lehmerTerms has heavier tails the later the observation. With a grain, many draws tie.
func lehmerTerms(chains, draws int, phi, grain, offset float64) func(i int) [][]float64 {
	return func(i int) [][]float64 {
		terms := lehmerChains(chains, draws, phi, 0.02, grain)
		for _, chain := range terms {
			for t, x := range chain {
				z := x/max(grain, 1) - offset - 0.4*float64(i*i)
				chain[t] = -z * z / 2
			}
		}
		return terms
	}
}

// scoresOf returns what looScript prints.
func scoresOf(chains, draws int, phi, grain float64) []float64 {
	const n = 5
	terms := lehmerTerms(chains, draws, phi, grain, 0)
	loo, waic := must(mcmc.LOO(n, terms)), must(mcmc.WAIC(n, terms))
	other := must(mcmc.LOO(n, lehmerTerms(chains, draws, phi, grain, 0.3)))
	worse := must(mcmc.Compare(map[string]*mcmc.Score{"a": other, "b": loo})).Models[1]
	var figures []float64
	for _, e := range []montecarlo.Estimate{loo.ELPD, loo.EffectiveParams, waic.ELPD, waic.EffectiveParams, worse.Difference} {
		figures = append(figures, e.Value, e.StdErr)
	}
	return append(figures, loo.ParetoK...)
}

const looScript = `
if (!requireNamespace("loo", quietly = TRUE) || packageVersion("loo") >= "2.6") quit(status = 7)
options(warn = -1)
fit <- function(x) loo::loo(x, r_eff = loo::relative_eff(exp(x)))
for (line in readLines(file("stdin"))) {
v <- as.numeric(strsplit(line, " ")[[1]])
x <- array(v[-(1:2)], c(v[1], v[2], 10))
a <- fit(x[, , 1:5, drop = FALSE]); b <- fit(x[, , 6:10, drop = FALSE]); w <- loo::waic(x[, , 1:5, drop = FALSE])
cat(sprintf("%.12g", c(t(a$estimates[1:2, ]), t(w$estimates[1:2, ]), loo::loo_compare(a, b)[2, 1:2], a$diagnostics$pareto_k)), "\n")
}`

// The figures are what looScript printed with loo 2.5.1, for draws of which many tie.
func TestScoresEqualRecordedOnes(t *testing.T) {
	assert.InDeltaSlice(t, []float64{
		-34.9166272709, 23.4327270347, 11.3601147608, 7.55696863708, -35.9973041716, 24.3801289225, 12.4407916615, 8.5026520162,
		-4.70670289046, 2.19786486142, 0.400076566634, 0.137820059323, 0.308908903641, 0.585731067616, 1.03066740255,
	}, scoresOf(4, 1000, 0.8, 40), 1e-8)
}

func TestScoresEqualThoseOfR(t *testing.T) {
	if effort() == 1 {
		t.Skip("starts R; set MONTECARLO_LONG=1")
	}
	if _, err := exec.LookPath("Rscript"); err != nil {
		t.Skip("Rscript is not installed")
	}
	var input strings.Builder
	var ours [][]float64
	for _, c := range []struct {
		chains, draws int
		phi, grain    float64
	}{{4, 1000, 0.8, 0}, {4, 1000, -0.5, 0}, {1, 501, 0.9, 0}, {3, 40, 0.5, 0}, {4, 1000, 0.8, 40}} {
		fmt.Fprint(&input, c.draws, c.chains)
		for k := range 10 {
			for _, chain := range lehmerTerms(c.chains, c.draws, c.phi, c.grain, 0.3*float64(k/5))(k % 5) {
				fmt.Fprint(&input, " ", strings.Trim(fmt.Sprint(chain), "[]"))
			}
		}
		input.WriteByte('\n')
		ours = append(ours, scoresOf(c.chains, c.draws, c.phi, c.grain))
	}
	command := exec.CommandContext(t.Context(), "Rscript", "-e", looScript)
	command.Stdin = strings.NewReader(input.String())
	out, err := command.Output()
	if command.ProcessState.ExitCode() == 7 {
		t.Skip("R's package loo is not installed, or is later than 2.5, whose relative_eff we follow")
	}
	require.NoError(t, err)
	lines := strings.Split(strings.TrimSpace(string(out)), "\n")
	require.Len(t, lines, len(ours))
	for k, line := range lines {
		var want []float64
		for _, word := range strings.Fields(line) {
			want = append(want, must(strconv.ParseFloat(word, 64)))
		}
		require.Len(t, want, len(ours[k]))
		assert.InDeltaSlice(t, want, ours[k], 1e-8, "case %d", k)
	}
}

func TestScoreRefusals(t *testing.T) {
	given := func(chains ...[]float64) func(int) [][]float64 { return func(int) [][]float64 { return chains } }
	terms := lehmerTerms(2, 100, 0, 0, 0)
	loo := must(mcmc.LOO(2, terms))
	for _, err := range []error{
		errorOf(mcmc.LOO(0, terms)), errorOf(mcmc.LOO(1, nil)), errorOf(mcmc.LOO(1, given())),
		errorOf(mcmc.WAIC(1, given([]float64{1, 2}, []float64{1}))), errorOf(new(mcmc.Result).LOO(1, normalTerms(nil))),
		errorOf(mcmc.Compare(nil)), errorOf(mcmc.Compare(map[string]*mcmc.Score{"a": loo, "b": nil})),
		errorOf(mcmc.Compare(map[string]*mcmc.Score{"a": loo, "b": must(mcmc.LOO(3, terms))})),
		errorOf(mcmc.Compare(map[string]*mcmc.Score{"a": loo, "b": must(mcmc.WAIC(2, terms))})),
	} {
		assert.ErrorIs(t, err, montecarlo.ErrInvalid)
	}
	assert.ErrorIs(t, errorOf(mcmc.LOO(1, given([]float64{1, math.Inf(-1)}))), montecarlo.ErrNotFinite)
	assert.Equal(t, []float64{math.Inf(1)}, must(mcmc.LOO(1, given([]float64{1, 2}))).ParetoK)
}
