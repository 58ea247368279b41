package qmc_test

import (
	"fmt"
	"log"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/qmc"
	"github.com/montecarlo/montecarlo/rng"
)

// The mean of xyz over the unit cube is 1/8. As many random points would be off
// by about 0.001.
func Example() {
	const dim, n = 3, 1 << 14
	sobol, err := qmc.NewSobol(dim, rng.New(1))
	if err != nil {
		log.Fatal(err)
	}
	points := make([]float64, n*dim)
	sobol.Fill(points)
	sum := 0.0
	for x := range slices.Chunk(points, dim) {
		sum += x[0] * x[1] * x[2]
	}
	fmt.Printf("%.5f\n", sum/n)
	// Output: 0.12500
}

func ExampleNewSobol() {
	sobol, err := qmc.NewSobol(1, nil)
	if err != nil {
		log.Fatal(err)
	}
	points := make([]float64, 8)
	sobol.Fill(points)
	fmt.Println(points)
	// Output: [0 0.5 0.75 0.25 0.375 0.875 0.625 0.125]
}

// Independent scrambles give independent estimates, and so an error bar.
func ExampleNewSobolOwen() {
	const dim, n = 2, 1024
	r, points, means := rng.New(1), make([]float64, n*dim), make([]float64, 16)
	for i := range means {
		sobol, err := qmc.NewSobolOwen(dim, r)
		if err != nil {
			log.Fatal(err)
		}
		sobol.Fill(points)
		for x := range slices.Chunk(points, dim) {
			means[i] += math.Exp(x[0]+x[1]) / n
		}
	}
	mean, sd := stat.MeanStdDev(means, nil)
	fmt.Printf("%.5f ± %.5f\n", mean, stat.StdErr(sd, float64(len(means))))
	fmt.Printf("%.5f exactly\n", (math.E-1)*(math.E-1))
	// Output:
	// 2.95250 ± 0.00002
	// 2.95249 exactly
}

// In base 3, 17 is 122, which mirrored is 0.221, or 25/27.
func ExampleNewHalton() {
	halton, err := qmc.NewHalton(2, nil)
	if err != nil {
		log.Fatal(err)
	}
	point := make([]float64, 2)
	halton.Seek(17)
	halton.Fill(point)
	fmt.Printf("%g/32, %.12g/27; next is point %d\n", 32*point[0], 27*point[1], halton.Index())
	// Output: 17/32, 25/27; next is point 18
}

func ExampleNewNiederreiter() {
	niederreiter, err := qmc.NewNiederreiter(3, nil)
	if err != nil {
		log.Fatal(err)
	}
	point := make([]float64, 3)
	for range 4 {
		niederreiter.Fill(point)
		fmt.Println(point)
	}
	// Output:
	// [0 0 0]
	// [0.5 0.5 0.75]
	// [0.75 0.25 0.3125]
	// [0.25 0.75 0.5625]
}

// Goroutines can share out the points of one scramble.
func ExampleSequence() {
	const dim, workers, each = 2, 4, 256
	sequence, err := qmc.KindSobol.New(dim, rng.New(1))
	if err != nil {
		log.Fatal(err)
	}
	shared := make([]float64, workers*each*dim)
	var wg sync.WaitGroup
	for w := range workers {
		wg.Add(1)
		go func() {
			defer wg.Done()
			sequence.FillAt(shared[w*each*dim:][:each*dim], uint64(w*each))
		}()
	}
	wg.Wait()

	alone := make([]float64, len(shared))
	sequence.Fill(alone)
	fmt.Println(slices.Equal(shared, alone))
	// Output: true
}

func ExampleKind() {
	for _, kind := range []qmc.Kind{qmc.KindSobolOwen, qmc.KindNiederreiter} {
		_, err := kind.New(5000, rng.New(1))
		fmt.Println(kind, kind.MaxDim(), err)
	}
	// Output:
	// SobolOwen 21201 <nil>
	// Niederreiter 4720 qmc: invalid argument: dim is 5000, want 1 to 4720 for Niederreiter
}

// Each column has one value in each fifth of the interval.
func ExampleLatinHypercube() {
	points := make([]float64, 5*2)
	if err := qmc.LatinHypercube(rng.New(1), points, 2); err != nil {
		log.Fatal(err)
	}
	for x := range slices.Chunk(points, 2) {
		fmt.Printf("%.2f\n", x)
	}
	// Output:
	// [0.12 0.99]
	// [1.00 0.46]
	// [0.52 0.68]
	// [0.62 0.02]
	// [0.36 0.28]
}

func ExampleCenteredDiscrepancy() {
	const dim, n = 4, 256
	r, random, even := rng.New(1), make([]float64, n*dim), make([]float64, n*dim)
	r.FillFloat64(random)
	sobol, err := qmc.NewSobol(dim, r)
	if err != nil {
		log.Fatal(err)
	}
	sobol.Fill(even)
	for _, points := range [][]float64{random, even} {
		d, err := qmc.CenteredDiscrepancy(points, dim)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%.3f\n", d)
	}
	// Output:
	// 0.098
	// 0.011
}

func ExampleToBox() {
	points := []float64{0.5, 0.5, 0.75, 0.25}
	if err := qmc.ToBox(points, montecarlo.Box{Lower: []float64{-1, 0}, Upper: []float64{1, 100}}); err != nil {
		log.Fatal(err)
	}
	fmt.Println(points)
	// Output: [0 50 0.5 25]
}

// The mean of the larger of two standard normals is 1/√π = 0.5642.
func ExampleToQuantiles() {
	const dim, n = 2, 1 << 14
	sobol, err := qmc.NewSobol(dim, rng.New(1))
	if err != nil {
		log.Fatal(err)
	}
	points := make([]float64, n*dim)
	sobol.Fill(points)
	if err := qmc.ToQuantiles(points, distuv.UnitNormal.Quantile); err != nil {
		log.Fatal(err)
	}
	sum := 0.0
	for z := range slices.Chunk(points, dim) {
		sum += max(z[0], z[1])
	}
	fmt.Printf("%.3f\n", sum/n)
	// Output: 0.564
}

// The mean length of a pair of standard normal variables is √(π/2) = 1.2533.
func ExampleToNormal() {
	const dim, n = 2, 1 << 14
	sobol, err := qmc.NewSobol(dim, rng.New(1))
	if err != nil {
		log.Fatal(err)
	}
	points := make([]float64, n*dim)
	sobol.Fill(points)
	if err := qmc.ToNormal(points); err != nil {
		log.Fatal(err)
	}
	sum := 0.0
	for z := range slices.Chunk(points, dim) {
		sum += math.Hypot(z[0], z[1])
	}
	fmt.Printf("%.3f\n", sum/n)
	// Output: 1.253
}
