//go:build unix

// Paths prices options on daily prices over a year, by plain Monte Carlo and by
// scrambled Sobol points with each construction of the Brownian path. It compares
// their errors at equal processor time. It also times the normal quantile.
package main

import (
	"flag"
	"fmt"
	"log"
	"math"
	"slices"
	"syscall"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/montecarlo/montecarlo/internal/numeric"
	"github.com/montecarlo/montecarlo/internal/simd"
	"github.com/montecarlo/montecarlo/qmc"
	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/sample"
)

const (
	steps = 252
	spot  = 100
	rate  = 0.05

	// batch is how many paths are made at a time, so that they stay in the cache.
	batch = 16
)

// An option is a call on the arithmetic mean of its assets' daily prices.
type option struct {
	name               string
	assets             int
	strike, volatility float64
}

var options = []option{
	{"at the money", 1, 100, 0.2},
	{"strike 120, volatility 0.4", 1, 120, 0.4},
	{"basket of 3, correlation 0.5", 3, 100, 0.3},
}

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}

// logPrices returns the distribution of the logarithms of the prices over spot.
func (o option) logPrices(how sample.Construction) sample.Brownian {
	variance := o.volatility * o.volatility
	cov := mat.NewSymDense(o.assets, slices.Repeat([]float64{variance / 2}, o.assets*o.assets))
	for i := range o.assets {
		cov.SetSym(i, i, variance)
	}
	return must(sample.NewBrownian(floats.Span(make([]float64, steps), 1.0/steps, 1),
		sample.BrownianOptions{Construction: how, Cov: cov, Drift: slices.Repeat([]float64{rate - variance/2}, o.assets)}))
}

// payoff overwrites the path. It uses the vector Exp, since a slow payoff would
// hide the cost of the points.
func (o option) payoff(path []float64) float64 {
	simd.FillExp(path, path)
	return math.Exp(-rate) * max(spot*numeric.Sum(path)/float64(len(path))-o.strike, 0)
}

// plain returns the standard error of a price from n random paths.
func (o option) plain(paths sample.Brownian, r *rng.Rand, n int) (stdErr float64) {
	var sum, squares float64
	buffer := make([]float64, batch*paths.Dim())
	for range n / batch {
		paths.Fill(r, buffer)
		for path := range slices.Chunk(buffer, paths.Dim()) {
			x := o.payoff(path)
			sum, squares = sum+x, squares+x*x
		}
	}
	mean := sum / float64(n)
	return math.Sqrt((squares/float64(n) - mean*mean) / float64(n))
}

// sobol returns the price from one scramble, which it sets up.
func (o option) sobol(paths sample.Brownian, r *rng.Rand, n int) float64 {
	points, sum := must(qmc.NewSobol(paths.Dim(), r)), 0.0
	buffer := make([]float64, batch*paths.Dim())
	for range n / batch {
		points.Fill(buffer)
		if err := qmc.ToNormal(buffer); err != nil {
			log.Fatal(err)
		}
		for path := range slices.Chunk(buffer, paths.Dim()) {
			paths.FromNormal(path, path)
			sum += o.payoff(path)
		}
	}
	return sum / float64(n)
}

// cpuTime returns the processor time that f takes.
func cpuTime(f func()) time.Duration {
	now := func() time.Duration {
		var usage syscall.Rusage
		if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
			log.Fatal(err)
		}
		return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	start := now()
	f()
	return now() - start
}

func (o option) compare(n, scrambles int, principal bool) {
	methods := []struct {
		name string
		how  sample.Construction
	}{{"steps", sample.Steps}, {"bridge", sample.Bridge}, {"principal components", sample.PrincipalComponents}}
	if !principal {
		methods = methods[:2]
	}
	r, byStep := rng.New(1), o.logPrices(sample.Steps)
	for _, method := range methods {
		paths, prices := o.logPrices(method.how), make([]float64, scrambles)
		var plainTime, sobolTime time.Duration
		var plainErr float64
		for i := range prices { // in turns, so that both meet the same load
			plainTime += cpuTime(func() { plainErr += o.plain(byStep, r, n) / float64(scrambles) })
			sobolTime += cpuTime(func() { prices[i] = o.sobol(paths, r, n) })
		}
		price, err := stat.MeanStdDev(prices, nil)
		cost := sobolTime.Seconds() / plainTime.Seconds()
		// In the same time, plain sampling would take cost times the paths.
		fmt.Printf("| %s | %s | %.4f | %.1e | %.1e | %.1fx | %.1fx |\n", o.name, method.name, price, plainErr, err, cost, plainErr/math.Sqrt(cost)/err)
	}
}

func timeQuantile() {
	const size, calls, turns = 4096, 500, 10
	points, z := make([]float64, size), make([]float64, size)
	must(qmc.NewSobol(256, rng.New(1))).Fill(points)
	best := []time.Duration{time.Hour, time.Hour}
	for range turns {
		for i, transform := range []func() error{
			func() error { return qmc.ToNormal(z) },
			func() error { return qmc.ToQuantiles(z, distuv.UnitNormal.Quantile) },
		} {
			best[i] = min(best[i], cpuTime(func() {
				for range calls {
					copy(z, points)
					must(0, transform())
				}
			}))
		}
	}
	fmt.Printf("Normal quantile (%s): ToNormal %.2f ns, gonum's through ToQuantiles %.2f ns\n\n",
		simd.Kernels(), float64(best[0])/size/calls, float64(best[1])/size/calls)
}

func main() {
	n := flag.Int("paths", 1<<13, "paths in one price; a power of two")
	scrambles := flag.Int("scrambles", 32, "prices behind each error")
	principal := flag.Bool("principal", false, "add principal components, which triples the time")
	flag.Parse()
	if *n < batch || *scrambles < 2 {
		log.Fatalf("want at least %d paths and 2 scrambles", batch)
	}
	timeQuantile()
	fmt.Println("| Option | Construction | Price | Plain error | Sobol error | Time for a path, over plain | Closer in equal time |")
	fmt.Println("|---|---|---|---|---|---|---|")
	for _, o := range options {
		o.compare(*n, *scrambles, *principal)
	}
}
