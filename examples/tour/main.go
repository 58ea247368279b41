// Tour runs the library's main jobs with their default methods, on problems
// whose answers are known: an integral, a posterior and three minima.
//
// Its standard output is the same with any number of cores and any set of
// vector kernels. Timings go to standard error.
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"slices"
	"time"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/ad"
	"github.com/montecarlo/montecarlo/integrate"
	"github.com/montecarlo/montecarlo/internal/simd"
	"github.com/montecarlo/montecarlo/internal/testfunc"
	"github.com/montecarlo/montecarlo/mcmc"
	"github.com/montecarlo/montecarlo/model"
	"github.com/montecarlo/montecarlo/optimize"
)

func main() {
	log.SetFlags(0)
	log.Print("kernels: ", simd.Kernels())
	for _, part := range []func(context.Context) error{watson, eightSchools, minima} {
		start := time.Now()
		if err := part(context.Background()); err != nil {
			log.Fatal(err)
		}
		log.Printf("(%v)", time.Since(start).Round(time.Millisecond))
	}
}

func printWarnings(warnings montecarlo.Warnings) {
	for _, w := range warnings {
		fmt.Println("    warning:", w)
	}
}

func watson(ctx context.Context) error {
	fmt.Println("Watson's integral of 1/(π³(1 − cos x cos y cos z)) over [0, π]³")
	fmt.Println("  (its poles make the variance infinite: expect a warning from a method that cannot tame them)")
	fmt.Printf("  %-8s %.7f\n", "known", testfunc.WatsonIntegral)
	for _, m := range []struct {
		name   string
		method integrate.Method
	}{{"VEGAS", integrate.Vegas{}}, {"default", nil}} {
		res, err := integrate.Run(ctx, integrate.Func(testfunc.Watson), montecarlo.Cube(3, 0, math.Pi),
			integrate.Options{Method: m.method, MaxEvals: 1 << 21, Workers: montecarlo.AllCores})
		if err != nil {
			return err
		}
		fmt.Printf("  %-8s %v from %d evaluations\n", m.name, res.Estimate, res.Evals)
		printWarnings(res.Warnings)
	}
	return nil
}

func eightSchools(ctx context.Context) error {
	fmt.Println("\nPosterior means for Rubin's eight schools, by NUTS")
	effects := []float64{28, 8, -3, 7, -1, 1, 18, 12}
	stdErrs := []float64{15, 10, 16, 11, 9, 11, 10, 18}
	schools, err := model.New(func(s *model.Scope) {
		mu := s.Scalar("mu", model.Real, ad.Normal(0, 5))
		tau := s.Scalar("tau", model.Positive, ad.HalfCauchy(5))
		theta := s.Vector("eta", len(effects), model.Real, ad.Normal(0, 1)).Affine(mu, tau)
		s.ReportVector("theta", theta)
		s.Observe(effects, ad.Normal(theta, stdErrs))
	})
	if err != nil {
		return err
	}
	res, err := schools.Sample(ctx, mcmc.Options{Workers: montecarlo.AllCores})
	if err != nil {
		return err
	}
	fmt.Printf("  %-9s %-16s %-16s %s\n", "", "found", "known", "R-hat")
	for _, q := range testfunc.EightSchools().Reference {
		s := res.Summary()[slices.Index(res.Names, q.Name)]
		fmt.Printf("  %-9s %-16v %-16v %.3f\n", s.Name, s.Mean, montecarlo.Estimate{Value: q.Mean, StdErr: q.MCSE}, s.RHat)
	}
	printWarnings(res.Warnings())
	return nil
}

func minima(ctx context.Context) error {
	fmt.Println("\nGlobal minima")
	for _, p := range []struct {
		name string
		f    func([]float64) float64
		box  montecarlo.Box
		min  float64
		at   []float64
	}{
		{"Booth", testfunc.Booth, montecarlo.Cube(2, -10, 10), 0, []float64{1, 3}},
		{"Rosenbrock", testfunc.Rosenbrock, montecarlo.Cube(2, -10, 10), 0, []float64{1, 1}},
		{"wiggly", testfunc.Wiggly, montecarlo.Cube(1, -2, 2), testfunc.WigglyMin, []float64{testfunc.WigglyArgMin}},
	} {
		res, err := optimize.Minimize(ctx, p.f, p.box, optimize.Options{})
		if err != nil {
			return err
		}
		fmt.Printf("  %-10s found %.8f at %.5f, known %.8f at %.5f\n", p.name, res.F, res.X, p.min, p.at)
		printWarnings(res.Warnings)
	}
	return nil
}
