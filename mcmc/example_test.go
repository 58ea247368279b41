package mcmc_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"strings"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/samplemv"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/mcmc"
	"github.com/montecarlo/montecarlo/rng"
)

// A coin lands heads 7 times in 8. With a flat prior, its chance of heads has the
// mean 0.8.
func ExampleRun() {
	posterior := montecarlo.TargetFunc(func(p []float64) float64 { return 7*math.Log(p[0]) + math.Log(1-p[0]) })
	result, err := mcmc.Run(context.Background(), posterior, []float64{0.5}, mcmc.Options{
		Bounds: montecarlo.Cube(1, 0, 1),
		Names:  []string{"p"},
	})
	if err != nil {
		log.Fatal(err)
	}
	s := result.Summary()[0] // fmt.Println(result) prints it all as a table
	fmt.Printf("%s = %.2f ± %.2f, %d warnings\n", s.Name, s.Mean.Value, s.StdDev, len(result.Warnings()))
	// Output: p = 0.80 ± 0.12, 0 warnings
}

// Two returns are normal with mean 1%, standard deviation 2% and correlation ½. Both
// exceed 1% with the probability ¼ + asin(½)/2π, which is ⅓.
func ExampleResult_Derive() {
	returns, _ := distmv.NewNormal([]float64{0.01, 0.01}, mat.NewSymDense(2, []float64{4e-4, 2e-4, 2e-4, 4e-4}), nil)
	result, err := mcmc.Run(context.Background(), returns, []float64{0, 0}, mcmc.Options{})
	if err != nil {
		log.Fatal(err)
	}
	both := mcmc.Summarize("both", result.Derive(func(x []float64) float64 {
		if x[0] > 0.01 && x[1] > 0.01 {
			return 1
		}
		return 0
	}))
	fmt.Println(math.Abs(both.Mean.Value-1.0/3) < 5*both.Mean.StdErr, both.Mean.StdErr < 0.005)
	// Output: true true
}

// tilted is a normal density with means 1 and 2, and its gradient.
var tilted = montecarlo.GradFunc(func(grad, x []float64) float64 {
	a, b := x[0]-1, x[1]-x[0]-1
	grad[0], grad[1] = 4*(b-a), -4*b
	return -2 * (a*a + b*b)
})

// printMeans samples tilted by a method.
func printMeans(method mcmc.Method) {
	result, err := mcmc.Run(context.Background(), tilted, []float64{0, 0}, mcmc.Options{Method: method, Draws: 3000})
	if err != nil {
		log.Fatal(err)
	}
	s := result.Summary()
	fmt.Printf("%.0f %.0f\n", s[0].Mean.Value, s[1].Mean.Value)
}

func ExampleNUTS() {
	target := montecarlo.GradFunc(func(grad, x []float64) float64 {
		a, b := x[0]-1, (x[1]-x[0]-100)/0.001 // a very thin ridge, far from the start
		grad[0], grad[1] = b/0.001-a, -b/0.001
		return -(a*a + b*b) / 2
	})
	result, err := mcmc.Run(context.Background(), target, []float64{0, 0}, mcmc.Options{Method: mcmc.NUTS{}})
	if err != nil {
		log.Fatal(err)
	}
	s := result.Summary()[1]
	fmt.Printf("%.0f ± %.0f, %d divergences\n", s.Mean.Value, s.StdDev, result.Chains[0].Divergences)
	// Output: 101 ± 1, 0 divergences
}

func ExampleHMC() {
	printMeans(mcmc.HMC{Steps: 3})
	// Output: 1 2
}

func ExampleMALA() {
	printMeans(mcmc.MALA{StepSize: 0.4})
	// Output: 1 2
}

func ExampleAdaptiveMetropolis() {
	printMeans(mcmc.AdaptiveMetropolis{})
	// Output: 1 2
}

func ExampleSlice() {
	printMeans(mcmc.Slice{})
	// Output: 1 2
}

func ExampleEnsemble() {
	opt := mcmc.Options{Method: mcmc.Ensemble{Walkers: 10, Move: mcmc.MoveStretch}, Chains: 1, Draws: 1000}
	result, err := mcmc.Run(context.Background(), tilted, []float64{0, 0}, opt)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d walkers, mean %.0f\n", len(result.Param(1)), result.Summary()[1].Mean.Value)
	// Output: 10 walkers, mean 2
}

// The first parameter moves by a tuned random walk, and the second is drawn exactly.
func ExampleGibbs() {
	printMeans(mcmc.Gibbs{Blocks: []mcmc.Block{
		{Params: []int{0}},
		{Params: []int{1}, Draw: func(r *rng.Rand, dst, x []float64) { dst[0] = x[0] + 1 + r.NormFloat64()/2 }},
	}})
	// Output: 1 2
}

// The exponential distribution, from x = 3 by a unit Gaussian walk.
func ExampleMetropolis() {
	exponential := montecarlo.TargetFunc(func(x []float64) float64 {
		if x[0] < 0 {
			return math.Inf(-1)
		}
		return -x[0]
	})
	result, err := mcmc.Run(context.Background(), exponential, []float64{3}, mcmc.Options{
		Method: mcmc.Metropolis{Proposal: mcmc.Gaussian{Sigma: 1}},
		Draws:  5000,
		Thin:   40,
	})
	if err != nil {
		log.Fatal(err)
	}
	s := result.Summary()[0]
	fmt.Printf("mean %.1f, variance %.1f\n", s.Mean.Value, s.StdDev*s.StdDev)
	// Output: mean 1.0, variance 1.0
}

// Mostly short steps and now and then a flight, with their width tuned in warm-up.
func ExampleMixture() {
	printMeans(mcmc.Metropolis{
		Proposal: mcmc.Mixture{
			Proposals: []montecarlo.Proposal{mcmc.Uniform{}, mcmc.Levy{Sigma: 5}},
			Weights:   []float64{9, 1},
		},
		TargetAcceptance: 0.3,
	})
	// Output: 1 2
}

func ExampleFromGonum() {
	printMeans(mcmc.Metropolis{Proposal: mcmc.FromGonum(func(src rand.Source) *samplemv.ProposalNormal {
		proposal, _ := samplemv.NewProposalNormal(mat.NewSymDense(2, []float64{1, 1, 1, 2}), src)
		return proposal
	})})
	// Output: 1 2
}

// The chains start in the lighter of two modes that lie 20 standard deviations apart.
func ExampleTempering() {
	twoModes := montecarlo.TargetFunc(func(x []float64) float64 {
		a, b := math.Log(0.2)-(x[0]+10)*(x[0]+10)/2, math.Log(0.8)-(x[0]-10)*(x[0]-10)/2
		return max(a, b) + math.Log1p(math.Exp(-math.Abs(a-b)))
	})
	result, err := mcmc.Run(context.Background(), twoModes, []float64{-10}, mcmc.Options{Method: mcmc.Tempering{}, Draws: 5000})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("the heavier mode has the weight %.1f\n", (result.Summary()[0].Mean.Value+10)/20)
	// Output: the heavier mode has the weight 0.8
}

func ExampleChain() {
	chain, err := mcmc.NewChain(context.Background(), tilted, []float64{0, 0}, mcmc.Options{Draws: 10000})
	if err != nil {
		log.Fatal(err)
	}
	sum := 0.0
	for x := range chain.All() {
		sum += x[1]
	}
	fmt.Printf("%.1f %v\n", sum/10000, chain.Err())
	// Output: 2.0 <nil>
}

func ExampleResult_Continue() {
	ctx := context.Background()
	result, err := mcmc.Run(ctx, tilted, []float64{0, 0}, mcmc.Options{Draws: 20})
	if err != nil {
		log.Fatal(err)
	}
	if result.Warnings().Has(montecarlo.WarnFewSamples) {
		if result, err = result.Continue(ctx, mcmc.Options{TargetESS: 1000}); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Println(result.Stop, result.Summary()[0].ESSBulk >= 1000)
	// Output: tolerance reached true
}

func ExampleResult_WriteCSV() {
	result, err := mcmc.Run(context.Background(), tilted, []float64{0, 0}, mcmc.Options{Draws: 5, Names: []string{"mu", "b[1,2]"}})
	if err != nil {
		log.Fatal(err)
	}
	var file strings.Builder
	if err := result.WriteCSV(&file); err != nil {
		log.Fatal(err)
	}
	header, _, _ := strings.Cut(file.String(), "\n")
	fmt.Println(header)
	// Output: .chain,.iteration,.draw,mu,"b[1,2]"
}

func ExampleCheckGradient() {
	cube := montecarlo.GradFunc(func(grad, x []float64) float64 {
		grad[0] = -2 * x[0] * x[0] // should be −3x²
		return -x[0] * x[0] * x[0]
	})
	fmt.Println(mcmc.CheckGradient(cube, []float64{2}))
	// Output: mcmc: invalid argument: at [2], grad[0] is -8 but the slope of the log density is -12
}

func ExamplePlan() {
	plan, err := mcmc.NewPlan(tilted, []float64{0, 0}, mcmc.Options{Draws: 500})
	if err != nil {
		log.Fatal(err)
	}
	parts := make([][]byte, plan.Shards())
	for k := range parts { // each could run on another machine, given plan.MarshalBinary()
		if parts[k], err = plan.RunShard(context.Background(), tilted, k); err != nil {
			log.Fatal(err)
		}
	}
	result, err := plan.Merge(parts)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d chains, mean %.0f\n", len(result.Chains), result.Summary()[1].Mean.Value)
	// Output: 4 chains, mean 2
}

func ExampleOptions_periodic() {
	// A wind direction in degrees, a little west of north.
	target := montecarlo.TargetFunc(func(x []float64) float64 { return 100 * math.Cos((x[0]-355)*math.Pi/180) })
	result, err := mcmc.Run(context.Background(), target, []float64{90}, mcmc.Options{
		Bounds: montecarlo.Cube(1, 0, 360), Periodic: []int{0},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f°\n", result.Summary()[0].Mean.Value)
	// Output: 355°
}
