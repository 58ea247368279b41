package main

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/montecarlo/montecarlo/sample"
	"github.com/montecarlo/montecarlo/smc"
)

func init() {
	suites = append(suites, suite{
		job:      "evidence",
		defaults: []string{"Run"},
		families: []string{"normal", "cut", "skewed", "heavy", "kinked", "curved", "two modes"},
		solve:    solveEvidence,
	})
}

// evidenceFactor returns a normalised log density for the family's residuals.
func evidenceFactor(t trial) func(z float64) float64 {
	switch t.family {
	case "skewed":
		return func(z float64) float64 { return -z - math.Exp(-z) }
	case "heavy":
		return distuv.StudentsT{Sigma: 1, Nu: 4 + 6*t.rand.Float64()}.LogProb
	case "kinked":
		return distuv.Laplace{Scale: 1}.LogProb
	}
	return distuv.UnitNormal.LogProb
}

// solveEvidence draws a likelihood that is a chain of conditional densities, each
// centred by the residual before it. Its evidence is known under a wide uniform prior.
func solveEvidence(t trial) outcome {
	const reach = 300 // of the prior, in scales
	r, factor := t.rand, evidenceFactor(t)
	dim, exact := 1+r.IntN(4), 0.0
	centres, scales, slopes, marginals := make([]float64, dim), make([]float64, dim), make([]float64, dim), make([]sample.Continuous, dim)
	for j := range dim {
		centres[j], scales[j], slopes[j] = 10*r.NormFloat64(), math.Exp(2*r.NormFloat64()), r.NormFloat64()
		below, above := reach*(1+r.Float64()), reach*(1+r.Float64())
		if t.family == "cut" && j == 0 {
			below = 3*r.Float64() - 1
			exact += math.Log(distuv.UnitNormal.CDF(below))
		}
		var err error
		if marginals[j], err = sample.NewUniform(centres[j]-below*scales[j], centres[j]+above*scales[j]); err != nil {
			return outcome{err: err}
		}
		exact -= math.Log(below + above)
	}
	prior, err := sample.NewIndependent(marginals...)
	if err != nil {
		return outcome{err: err}
	}
	bend, apart, share := 0.1+0.4*r.Float64(), 3+100*r.Float64(), 0.1+0.8*r.Float64()
	logLike := func(x []float64) (sum float64) {
		last := 0.0
		for j, v := range x {
			z := (v-centres[j])/scales[j] - slopes[j]*last
			if t.family == "curved" && j%2 == 1 {
				z -= bend * last * last
			}
			if last = z; t.family == "two modes" && j == 0 {
				near, far := math.Log(share)+factor(z), math.Log(1-share)+factor((z-apart)*2)+math.Ln2
				sum, last = sum+max(near, far)+math.Log1p(math.Exp(-math.Abs(near-far))), z/4
			} else {
				sum += factor(z)
			}
		}
		return sum
	}
	opt := smc.Options{MaxEvals: int64(dim) * (2000 + r.Int64N(4000)), Draws: 100, Seed: t.seed}
	if t.tolerance {
		opt.AbsTol = 0.003 + 0.03*r.Float64()
	}
	res, err := smc.Run(context.Background(), logLike, prior, opt)
	if err != nil {
		return outcome{err: err}
	}
	o := judge(res.LogEvidence, exact, res.Warnings, nil)
	o.detail = fmt.Sprintf("d = %d, %d calls: %v for %.8g", dim, res.Evals, res.LogEvidence, exact)
	return o
}
