package main

import (
	"context"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/integrate"
	"github.com/montecarlo/montecarlo/mcmc"
	"github.com/montecarlo/montecarlo/mcplot"
	"github.com/montecarlo/montecarlo/optimize"
	"github.com/montecarlo/montecarlo/progress"
	"github.com/montecarlo/montecarlo/qmc"
	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/sample"
)

// banana is a curved density in α and β, with a σ that leans on α.
func banana(x []float64) float64 {
	bend, lean := x[1]-0.5*x[0]*x[0], x[2]-3-0.4*x[0]
	return -x[0]*x[0]/2 - 2*bend*bend - 4*lean*lean
}

func sampleBanana(ctx context.Context, opt mcmc.Options) (*mcmc.Result, error) {
	opt.Names = []string{"α", "β", "σ"}
	return mcmc.Run(ctx, montecarlo.TargetFunc(banana), []float64{0, 0, 3}, opt)
}

// chains draws a short random walk, which has yet to mix well.
func chains(draw func(mcplot.Draws, ...int) (*mcplot.Figure, error), params ...int) func(context.Context) (*mcplot.Figure, error) {
	return func(ctx context.Context) (*mcplot.Figure, error) {
		res, err := sampleBanana(ctx, mcmc.Options{Method: mcmc.Metropolis{}, Draws: 600})
		if err != nil {
			return nil, err
		}
		return draw(res, params...)
	}
}

func corner(ctx context.Context) (*mcplot.Figure, error) {
	res, err := sampleBanana(ctx, mcmc.Options{Method: mcmc.Slice{}, Draws: 25_000, Progress: progress.Bar("corner")})
	if err != nil {
		return nil, err
	}
	return mcplot.Corner(res)
}

func histogram(context.Context) (*mcplot.Figure, error) {
	gamma, err := sample.NewGamma(2.5, 1)
	if err != nil {
		return nil, err
	}
	x := make([]float64, 20_000)
	gamma.Fill(rng.New(1), x)
	return mcplot.Histogram(x, distuv.Gamma{Alpha: 2.5, Beta: 1}.Prob)
}

// peak is a bump off the centre of the unit cube.
func peak(x []float64) float64 {
	sum := 0.0
	for i, v := range x {
		d := v - 0.35 - 0.25*float64(i%2)
		sum += d * d
	}
	return math.Exp(-25 * sum)
}

func convergence(ctx context.Context) (*mcplot.Figure, error) {
	methods := []struct {
		name   string
		method integrate.Method
	}{{"Plain", integrate.Plain{}}, {"Vegas", integrate.Vegas{}}, {"QMC", integrate.QMC{}}, {"Auto", integrate.Auto{}}}
	var curves []mcplot.Curve
	for _, m := range methods {
		curve := mcplot.Curve{Name: m.name}
		for evals := int64(1 << 10); evals <= 1<<20; evals *= 2 {
			res, err := integrate.Run(ctx, integrate.Func(peak), montecarlo.Cube(4, 0, 1), integrate.Options{Method: m.method, MaxEvals: evals})
			if err != nil {
				return nil, err
			}
			curve.Evals, curve.Errors = append(curve.Evals, res.Evals), append(curve.Errors, res.StdErr/res.Value)
		}
		curves = append(curves, curve)
	}
	figure, err := mcplot.Convergence(curves...)
	if err != nil {
		return nil, err
	}
	figure.Plots[0][0].Y.Label.Text = "relative standard error"
	figure.Plots[0][0].Title.Text = "A Gaussian peak in four dimensions"
	return figure, nil
}

func vegas(ctx context.Context) (*mcplot.Figure, error) {
	res, err := integrate.Run(ctx, integrate.Func(peak), montecarlo.Cube(2, 0, 1), integrate.Options{Method: integrate.Vegas{}})
	if err != nil {
		return nil, err
	}
	return mcplot.VegasGrid(res.Map, 0, 1)
}

func points(context.Context) (*mcplot.Figure, error) {
	const n = 256
	r := rng.New(1)
	random, even := make([]float64, 2*n), make([]float64, 2*n)
	r.FillFloat64(random)
	sobol, err := qmc.NewSobol(2, r)
	if err != nil {
		return nil, err
	}
	sobol.Fill(even)
	return mcplot.Points(0, 1,
		mcplot.PointSet{Name: "random", Dim: 2, Points: random},
		mcplot.PointSet{Name: "scrambled Sobol", Dim: 2, Points: even})
}

func annealing(ctx context.Context) (*mcplot.Figure, error) {
	rastrigin := func(x []float64) (sum float64) {
		for _, v := range x {
			sum += v*v + 10*(1-math.Cos(2*math.Pi*v))
		}
		return sum
	}
	res, err := optimize.Minimize(ctx, rastrigin, montecarlo.Cube(4, -4, 6), optimize.Options{Method: optimize.Anneal{}, Trace: true})
	if err != nil {
		return nil, err
	}
	return mcplot.Annealing(res.Trace)
}

func tour(ctx context.Context) (*mcplot.Figure, error) {
	r := rng.New(1)
	cities := make([][2]float64, 60)
	for i := range cities {
		cities[i] = [2]float64{150 * r.Float64(), 100 * r.Float64()}
	}
	var distances [][]float64
	for _, a := range cities {
		row := make([]float64, len(cities))
		for j, b := range cities {
			row[j] = math.Hypot(a[0]-b[0], a[1]-b[1])
		}
		distances = append(distances, row)
	}
	res, err := optimize.AntTour(ctx, distances, optimize.AntOptions{})
	if err != nil {
		return nil, err
	}
	return mcplot.Tour(cities, res.X)
}
