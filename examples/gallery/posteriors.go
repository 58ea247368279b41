package main

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/montecarlo/montecarlo/ad"
	"github.com/montecarlo/montecarlo/mcmc"
	"github.com/montecarlo/montecarlo/mcplot"
	"github.com/montecarlo/montecarlo/rng"
)

// groups samples the effects θ of twelve groups, each measured once with unit noise, with
// their mean μ and spread τ. The centred form has a funnel, in which HMC diverges.
// It also returns the values from which the data were made.
func groups(ctx context.Context) (*mcmc.Result, map[string]float64, error) {
	const mean, spread = 1, 0.4
	r, names := rng.New(3), mcmc.Elements("θ", 12)
	truth, measured := map[string]float64{"μ": mean, "log τ": math.Log(spread)}, make([]float64, len(names))
	for i, name := range names {
		truth[name] = mean + spread*r.NormFloat64()
		measured[i] = truth[name] + r.NormFloat64()
	}
	target := ad.Target(func(x []ad.Var) ad.Var {
		squares, logTaus := x[1].Mul(x[1]).Div(ad.Const(4)), ad.Const(0)
		for i, theta := range x[2:] {
			effect, noise := theta.Sub(x[0]).Div(ad.Exp(x[1])), theta.Sub(ad.Const(measured[i]))
			squares, logTaus = squares.Add(effect.Mul(effect)).Add(noise.Mul(noise)), logTaus.Add(x[1])
		}
		return squares.Mul(ad.Const(-0.5)).Sub(logTaus)
	})
	res, err := mcmc.Run(ctx, target, make([]float64, 2+len(names)),
		mcmc.Options{Method: mcmc.HMC{}, Names: append([]string{"μ", "log τ"}, names...)})
	return res, truth, err
}

func energy(ctx context.Context) (*mcplot.Figure, error) {
	res, _, err := groups(ctx)
	if err != nil {
		return nil, err
	}
	return mcplot.Energy(res)
}

func cornerMarks(ctx context.Context) (*mcplot.Figure, error) {
	res, truth, err := groups(ctx)
	if err != nil {
		return nil, err
	}
	return mcplot.CornerWith(res, mcplot.CornerOptions{Truth: truth, Divergences: true}, 0, 1, 2)
}

var cornerChains = chains(func(d mcplot.Draws, params ...int) (*mcplot.Figure, error) {
	return mcplot.CornerWith(d, mcplot.CornerOptions{ByChain: true}, params...)
})

func forest(ctx context.Context) (*mcplot.Figure, error) {
	res, _, err := groups(ctx)
	if err == nil {
		res, err = res.Select("θ")
	}
	if err != nil {
		return nil, err
	}
	return mcplot.Forest(res)
}

// predictive fits a normal distribution to waiting times, which are exponential.
func predictive(ctx context.Context) (*mcplot.Figure, error) {
	waits := make([]float64, 60)
	rng.New(1).FillExp(waits)
	target := ad.Target(func(x []ad.Var) ad.Var {
		sum := ad.Const(0)
		for _, wait := range waits {
			z := ad.Const(wait).Sub(x[0]).Div(ad.Exp(x[1]))
			sum = sum.Sub(z.Mul(z).Mul(ad.Const(0.5))).Sub(x[1])
		}
		return sum
	})
	res, err := mcmc.Run(ctx, target, []float64{0, 0}, mcmc.Options{})
	if err != nil {
		return nil, err
	}
	statistics := func(data []float64) []float64 {
		return []float64{stat.Mean(data, nil), slices.Min(data), slices.Max(data)}
	}
	data := make([]float64, len(waits))
	replicated, err := res.Generate(ctx, []string{"mean", "least", "greatest"}, func(r *rng.Rand, dst, x []float64) {
		for i := range data {
			data[i] = x[0] + math.Exp(x[1])*r.NormFloat64()
		}
		copy(dst, statistics(data))
	}, mcmc.GenerateOptions{})
	if err != nil {
		return nil, err
	}
	return mcplot.Predictive(replicated, statistics(waits)...)
}
