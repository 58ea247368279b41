package optimize_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/mcmc"
	"github.com/montecarlo/montecarlo/optimize"
)

// Booth's function is a tilted bowl.
func ExampleMinimize() {
	booth := func(x []float64) float64 {
		a, b := x[0]+2*x[1]-7, 2*x[0]+x[1]-5
		return a*a + b*b
	}
	r, err := optimize.Minimize(context.Background(), booth, montecarlo.Cube(2, -10, 10), optimize.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f at %.4f, %s\n", r.F, r.X, r.Stop)
	// Output: 0.000000 at [1.0000 3.0000], budget used
}

// A constraint is a value of +Inf. Here a can must hold a litre, its radius is
// a whole number of centimetres, and it should take the least metal.
func ExampleMinimize_constrained() {
	area := func(x []float64) float64 {
		radius, height := x[0], x[1]
		if math.Pi*radius*radius*height < 1000 {
			return math.Inf(1)
		}
		return 2 * math.Pi * radius * (radius + height)
	}
	r, err := optimize.Minimize(context.Background(), area, montecarlo.Cube(2, 1, 50),
		optimize.Options{Integer: []bool{true, false}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("radius %v, height %.3f, area %.2f\n", r.X[0], r.X[1], r.F)
	// Output: radius 5, height 12.732, area 557.08
}

// A search with a checkpoint goes on from where it was stopped or killed.
func ExampleMinimize_checkpoint() {
	dir, err := os.MkdirTemp("", "search")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()

	calls := 0
	f := func(x []float64) float64 {
		calls++
		return math.Abs(x[0] - 0.25)
	}
	opt := optimize.Options{MaxEvals: 1000, Checkpoint: montecarlo.Checkpoint{Path: filepath.Join(dir, "state")}}
	for range 2 {
		r, err := optimize.Minimize(context.Background(), f, montecarlo.Cube(1, 0, 1), opt)
		fmt.Printf("%.4f after %d calls in all, error %v\n", r.X, calls, err)
	}
	// Output:
	// [0.2500] after 1000 calls in all, error <nil>
	// [0.2500] after 1000 calls in all, error <nil>
}

// comb is highest at 0.563339, and at its mirror image 0.379139.
func comb(x []float64) float64 { return math.Pow(math.Cos(50*x[0])+math.Sin(20*x[0]), 2) }

func ExampleMaximize() {
	r, err := optimize.Maximize(context.Background(), comb, montecarlo.Cube(1, 0, 1), optimize.Options{RelTol: 1e-9})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.7f, %s\n", r.F, r.Stop)
	// Output: 3.8325442, tolerance reached
}

func ExampleRandomSearch() {
	r, err := optimize.Maximize(context.Background(), comb, montecarlo.Cube(1, 0, 1),
		optimize.Options{Method: optimize.RandomSearch{}, MaxEvals: 5000})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", r.F)
	// Output: 3.83
}

func banana(x []float64) float64 {
	a, b := 1-x[0], x[1]-x[0]*x[0]
	return a*a + 100*b*b
}

// The zero value finds its own temperatures and moves. This is Rosenbrock's valley.
func ExampleAnneal() {
	r, err := optimize.Minimize(context.Background(), banana, montecarlo.Cube(2, -10, 10),
		optimize.Options{Method: optimize.Anneal{}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f at %.2f\n", r.F, r.X)
	// Output: 0.000000 at [1.00 1.00]
}

// From 0, take normal steps of 0.5, and multiply the temperature by 0.999 after
// each, from 1 down to 0.001.
func ExampleAnneal_textbook() {
	wiggly := func(v []float64) float64 {
		x := v[0]
		return -math.Exp(-x*x/100) * math.Pow(math.Sin(13*x-x*x*x*x), 5) * math.Pow(math.Sin(1-3*x*x), 2)
	}
	r, err := optimize.Minimize(context.Background(), wiggly, montecarlo.Cube(1, -2, 2), optimize.Options{
		Start: []float64{0},
		Method: optimize.Anneal{
			Proposal:     mcmc.Gaussian{Sigma: 0.5},
			Schedule:     optimize.GeometricCooling{Factor: 0.999},
			InitialTemp:  1,
			FinalTemp:    1e-3,
			StepsPerTemp: 1,
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f at %.1f, %s\n", r.F, r.X, r.Stop)
	// Output: -0.92 at [1.4], final temperature reached
}

// Step k has the temperature T = 1/ln(1+k), and is uniform between ±√T.
func ExampleLogarithmicCooling() {
	r, err := optimize.Maximize(context.Background(), comb, montecarlo.Cube(1, 0, 1), optimize.Options{
		MaxEvals: 5000,
		Method: optimize.Anneal{
			Width:        math.Sqrt,
			Schedule:     optimize.LogarithmicCooling{},
			InitialTemp:  1 / math.Ln2,
			StepsPerTemp: 1,
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", r.F)
	// Output: 3.83
}

// This schedule hurries while most moves are accepted.
func ExampleScheduleFunc() {
	schedule := optimize.ScheduleFunc(func(s optimize.Stage) float64 {
		switch {
		case s.Index == 0:
			return s.Initial
		case s.Acceptance > 0.5:
			return s.Previous * 0.5
		}
		return s.Previous * 0.9
	})
	r, err := optimize.Minimize(context.Background(), egg, montecarlo.Cube(2, -5, 5),
		optimize.Options{Method: optimize.Anneal{Schedule: schedule}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f at %.2f\n", r.F, r.X)
	// Output: 0.000 at [1.00 2.00]
}

// egg is an egg box with its deepest cup at (1, 2).
func egg(x []float64) float64 {
	a, b := x[0]-1, x[1]-2
	return a*a + b*b + 4 - 2*math.Cos(2*math.Pi*a) - 2*math.Cos(2*math.Pi*b)
}

// Auto is the default, so it need not be named. Here it stops at a known value.
func ExampleAuto() {
	target := 1e-10
	r, err := optimize.Minimize(context.Background(), banana, montecarlo.Cube(2, -10, 10),
		optimize.Options{Method: optimize.Auto{}, Target: &target})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f, %s, in under 1000 evaluations: %v\n", r.X, r.Stop, r.Evals < 1000)
	// Output: [1.000 1.000], target reached, in under 1000 evaluations: true
}

func ExampleCMAES() {
	r, err := optimize.Minimize(context.Background(), banana, montecarlo.Cube(2, -5, 5),
		optimize.Options{Method: optimize.CMAES{}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f at %.2f\n", r.F, r.X)
	// Output: 0.000 at [1.00 1.00]
}

func ExampleSimplexAnneal() {
	r, err := optimize.Minimize(context.Background(), banana, montecarlo.Cube(2, -5, 5),
		optimize.Options{Method: optimize.SimplexAnneal{}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f at %.2f\n", r.F, r.X)
	// Output: 0.000 at [1.00 1.00]
}

func ExampleTsallisAnneal() {
	r, err := optimize.Minimize(context.Background(), egg, montecarlo.Cube(2, -5, 5),
		optimize.Options{Method: optimize.TsallisAnneal{}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f at %.2f\n", r.F, r.X)
	// Output: 0.000 at [1.00 2.00]
}

func ExampleDifferentialEvolution() {
	r, err := optimize.Minimize(context.Background(), egg, montecarlo.Cube(2, -5, 5),
		optimize.Options{Method: optimize.DifferentialEvolution{}, Workers: montecarlo.AllCores})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f at %.2f\n", r.F, r.X)
	// Output: 0.000 at [1.00 2.00]
}

func ExampleGenetic() {
	r, err := optimize.Minimize(context.Background(), egg, montecarlo.Cube(2, -5, 5),
		optimize.Options{Method: optimize.Genetic{}, Polish: true})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f at %.2f\n", r.F, r.X)
	// Output: 0.000 at [1.00 2.00]
}

func ExampleParticleSwarm() {
	r, err := optimize.Minimize(context.Background(), egg, montecarlo.Cube(2, -5, 5),
		optimize.Options{Method: optimize.ParticleSwarm{}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f at %.2f\n", r.F, r.X)
	// Output: 0.000 at [1.00 2.00]
}

func ExampleBeeColony() {
	r, err := optimize.Minimize(context.Background(), egg, montecarlo.Cube(2, -5, 5),
		optimize.Options{Method: optimize.BeeColony{}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f at %.2f\n", r.F, r.X)
	// Output: 0.000 at [1.00 2.00]
}

func ExampleCrossEntropy() {
	r, err := optimize.Minimize(context.Background(), egg, montecarlo.Cube(2, -5, 5),
		optimize.Options{Method: optimize.CrossEntropy{}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f at %.2f\n", r.F, r.X)
	// Output: 0.000 at [1.00 2.00]
}

// The can of one litre that takes the least metal, and is at most 10 cm high.
func ExampleMinimize_constraints() {
	metal := func(x []float64) float64 { return 2 * math.Pi * x[0] * (x[0] + x[1]) }
	volume := func(x []float64) float64 { return math.Pi*x[0]*x[0]*x[1] - 1000 }
	height := func(x []float64) float64 { return x[1] - 10 }
	r, err := optimize.Minimize(context.Background(), metal, montecarlo.Cube(2, 1, 50), optimize.Options{
		Equalities:   []func([]float64) float64{volume},
		Inequalities: []func([]float64) float64{height},
		MaxEvals:     1000,
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("radius %.2f, height %.2f, feasible: %t\n", r.X[0], r.X[1], r.Violation <= 1e-8)
	// Output: radius 5.64, height 10.00, feasible: true
}
