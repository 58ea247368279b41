package integrate_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/integrate"
	"github.com/montecarlo/montecarlo/qmc"
	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/sample"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// The integral of exp(−‖x‖²) over [−1, 1]⁵ is (√π erf 1)⁵ = 7.4343…
func Example() {
	f := integrate.Func(func(x []float64) float64 {
		return math.Exp(-floats.Dot(x, x))
	})
	res, err := integrate.Run(context.Background(), f, montecarlo.Cube(5, -1, 1), integrate.Options{})
	if err != nil {
		log.Fatal(err)
	}
	lo, hi := res.Interval(0.95)
	fmt.Printf("%.3f, to within 1e-4: %v\n", res.Value, hi-lo < 1e-4)
	// Output: 7.434, to within 1e-4: true
}

func ExampleRun_tolerance() {
	f := integrate.Func(func(x []float64) float64 { return math.Exp(-x[0]*x[0] - x[1]*x[1]) })
	plane := montecarlo.Cube(2, math.Inf(-1), math.Inf(1))
	res, err := integrate.Run(context.Background(), f, plane, integrate.Options{RelTol: 1e-6})
	check(err)
	fmt.Printf("%.4f, %s\n", res.Value, res.Stop)
	// Output: 3.1416, tolerance reached
}

// Watson's integral, 1.3932039…, has infinite variance under uniform sampling.
// Plain says so, and Auto tames the singular corners.
func ExampleAuto() {
	watson := integrate.Func(func(x []float64) float64 {
		return 1 / (math.Pi * math.Pi * math.Pi * (1 - math.Cos(x[0])*math.Cos(x[1])*math.Cos(x[2])))
	})
	box := montecarlo.Cube(3, 0, math.Pi)
	plain, err := integrate.Run(context.Background(), watson, box, integrate.Options{Method: integrate.Plain{}})
	check(err)
	auto, err := integrate.Run(context.Background(), watson, box, integrate.Options{Method: integrate.Auto{}})
	check(err)
	fmt.Println("plain warns of heavy tails:", plain.Warnings.Has(montecarlo.WarnHeavyTails))
	fmt.Printf("%.3f\n", auto.Value)
	// Output:
	// plain warns of heavy tails: true
	// 1.393
}

func ExamplePlain() {
	f := integrate.Func(func(x []float64) float64 { return math.Exp(x[0]) })
	for _, method := range []integrate.Plain{{}, {Antithetic: true}} {
		res, err := integrate.Run(context.Background(), f, montecarlo.Cube(1, 0, 1), integrate.Options{Method: method, MaxEvals: 10000})
		check(err)
		fmt.Printf("%.1f ± %.0e\n", res.Value, res.StdErr)
	}
	// Output:
	// 1.7 ± 5e-03
	// 1.7 ± 9e-04
}

func ExampleStratified() {
	f := integrate.Func(func(x []float64) float64 { return math.Pow(x[0]*x[1], 7) })
	method := integrate.Stratified{Divisions: []int{20, 20}, Neyman: true}
	res, err := integrate.Run(context.Background(), f, montecarlo.Cube(2, 0, 2), integrate.Options{Method: method})
	check(err)
	fmt.Printf("%.1e\n", res.Value) // 1024
	// Output: 1.0e+03
}

// A ring is not separable, but it is localised.
func ExampleMiser() {
	ring := integrate.Func(func(x []float64) float64 {
		off := 20 * (math.Hypot(x[0], x[1]) - 1)
		return math.Exp(-off * off)
	})
	res, err := integrate.Run(context.Background(), ring, montecarlo.Cube(2, -2, 2), integrate.Options{Method: integrate.Miser{}})
	check(err)
	fmt.Printf("%.2f\n", res.Value) // 2π√π/20
	// Output: 0.56
}

func peak(x []float64) float64 { return math.Exp(-100*floats.Dot(x, x)) * 1e4 }

// Singular faces and power tails need no preparation. This integral is π/sin(π/10).
func ExampleRun_singular() {
	f := integrate.Func(func(x []float64) float64 { return math.Pow(x[0], -0.9) / (1 + x[0]) })
	res, err := integrate.Run(context.Background(), f, montecarlo.Cube(1, 0, math.Inf(1)), integrate.Options{RelTol: 1e-7})
	check(err)
	fmt.Printf("%.4f\n", res.Value)
	// Output: 10.1664
}

func ExampleVegas() {
	res, err := integrate.Run(context.Background(), integrate.Func(peak), montecarlo.Cube(4, -1, 1), integrate.Options{Method: integrate.Vegas{}})
	check(err)
	fmt.Printf("%.1f π², χ²/dof below 8: %v\n", res.Value/(math.Pi*math.Pi), res.ChiSquarePerDoF < 8)
	// Output: 1.0 π², χ²/dof below 8: true
}

// A map that was trained once gives weighted points for any use.
func ExampleMap() {
	res, err := integrate.Run(context.Background(), integrate.Func(peak), montecarlo.Cube(2, -1, 1), integrate.Options{Method: integrate.Vegas{}})
	check(err)
	const n = 100000
	r, x, near := rng.New(1), make([]float64, 2), 0.0
	for range n {
		if weight := res.Map.SampleWeighted(r, x); math.Hypot(x[0], x[1]) < 0.1 {
			near += weight * peak(x) / n
		}
	}
	fmt.Printf("share within 0.1 of the centre: %.1f\n", near/res.Value) // 1 − 1/e
	// Output: share within 0.1 of the centre: 0.6
}

func ExampleQMC() {
	f := integrate.Func(func(x []float64) float64 { return floats.Prod(x) })
	method := integrate.QMC{Sequence: qmc.KindHalton, Sets: 10}
	res, err := integrate.Run(context.Background(), f, montecarlo.Cube(3, 0, 1), integrate.Options{Method: method})
	check(err)
	fmt.Printf("%.3f with %v degrees of freedom\n", res.Value, res.DoF)
	// Output: 0.125 with 9 degrees of freedom
}

// The integral of exp(−(100x)²) over [−1, 1] is √π/100 = 0.017725.
func ExampleImportance() {
	f := integrate.Func(func(x []float64) float64 { return math.Exp(-1e4 * x[0] * x[0]) })
	narrow, err := sample.NewNormal(0, 0.008)
	check(err)
	proposal, err := sample.NewIndependent(narrow)
	check(err)
	box := montecarlo.Cube(1, -1, 1)
	plain, err := integrate.Run(context.Background(), f, box, integrate.Options{Method: integrate.Plain{}})
	check(err)
	res, err := integrate.Run(context.Background(), f, box, integrate.Options{Method: integrate.Importance{Proposal: proposal}})
	check(err)
	fmt.Printf("%.4f, over 50 times closer than plain: %v\n", res.Value, plain.StdErr > 50*res.StdErr)
	// Output: 0.0177, over 50 times closer than plain: true
}

// radial has the density λ·exp(−λr)/(2πr) on the plane.
type radial struct{ lambda float64 }

func (radial) Dim() int { return 2 }

func (g radial) Sample(r *rng.Rand, dst []float64) {
	radius := r.ExpFloat64() / g.lambda
	sin, cos := math.Sincos(2 * math.Pi * r.Float64())
	dst[0], dst[1] = radius*cos, radius*sin
}

func (g radial) LogProb(x []float64) float64 {
	r := math.Hypot(x[0], x[1])
	return math.Log(g.lambda/(2*math.Pi*r)) - g.lambda*r
}

func ripple(x []float64) float64 {
	r := math.Hypot(x[0], x[1])
	return math.Exp(-r/4) * (math.Sin(2*r) + 1)
}

// A proposal of your own, for a ripple whose integral over the plane is 100.91.
func ExampleImportance_ripple() {
	plane := montecarlo.Cube(2, math.Inf(-1), math.Inf(1))
	opt := integrate.Options{Method: integrate.Importance{Proposal: radial{0.125}}, RelTol: 1e-3}
	res, err := integrate.Run(context.Background(), integrate.Func(ripple), plane, opt)
	check(err)
	fmt.Printf("%.0f\n", res.Value)
	// Output: 101
}

// With u = exp(5z), the integrand exp(5z) on [−1, 1]³ becomes a constant.
// The integral is 8 sinh(5)/5.
func ExampleSubstitute() {
	f := integrate.Func(func(x []float64) float64 { return math.Exp(5 * x[2]) })
	opt := integrate.Options{Method: integrate.Plain{}, MaxEvals: 10000}
	plain, err := integrate.Run(context.Background(), f, montecarlo.Cube(3, -1, 1), opt)
	check(err)
	changed := integrate.Substitute(f, func(x, u []float64) float64 {
		x[0], x[1], x[2] = u[0], u[1], math.Log(u[2])/5
		return 1 / (5 * u[2])
	})
	box := montecarlo.Box{Lower: []float64{-1, -1, math.Exp(-5)}, Upper: []float64{1, 1, math.Exp(5)}}
	res, err := integrate.Run(context.Background(), changed, box, opt)
	check(err)
	fmt.Printf("%.6f, where plain sampling has an error of %.0f\n", res.Value, plain.StdErr)
	// Output: 118.725137, where plain sampling has an error of 2
}

func inBall(x []float64) bool { return floats.Dot(x, x) < 1 }

func ExampleVolume() {
	res, err := integrate.Volume(context.Background(), inBall, montecarlo.Cube(3, -1, 1), integrate.Options{})
	check(err)
	fmt.Printf("%.1f\n", res.Value) // 4π/3
	// Output: 4.2
}

// The moment of inertia of a unit disc is π/2.
func ExampleRegion() {
	f := integrate.Region(integrate.Func(func(x []float64) float64 { return floats.Dot(x, x) }), inBall)
	res, err := integrate.Run(context.Background(), f, montecarlo.Cube(2, -1, 1), integrate.Options{})
	check(err)
	fmt.Printf("%.2f\n", res.Value)
	// Output: 1.57
}

func ExampleWithControls() {
	f := integrate.WithControls(integrate.Func(func(x []float64) float64 { return math.Exp(x[0]) }),
		integrate.Control{Func: func(x []float64) float64 { return x[0] }, Integral: 1.0 / 2},
		integrate.Control{Func: func(x []float64) float64 { return x[0] * x[0] }, Integral: 1.0 / 3})
	res, err := integrate.Run(context.Background(), f, montecarlo.Cube(1, 0, 1), integrate.Options{Method: integrate.Plain{}})
	check(err)
	fmt.Printf("%.3f\n", res.Value) // e − 1
	// Output: 1.718
}

// The mass and the first moment of a plate, from the same points.
func ExampleVector() {
	f := integrate.Vector{Len: 2, Func: func(dst, x []float64) {
		density := x[0] + x[1]
		dst[0], dst[1] = density, x[0]*density
	}}
	res, err := integrate.Run(context.Background(), f, montecarlo.Cube(2, 0, 1), integrate.Options{})
	check(err)
	fmt.Printf("centre of mass %.4f\n", res.Components[1].Value/res.Components[0].Value) // 7/12
	// Output: centre of mass 0.5833
}

func ExampleBatchFunc() {
	f := integrate.BatchFunc(func(dst, x []float64) {
		for i := range dst {
			dst[i] = x[2*i] * x[2*i+1]
		}
	})
	res, err := integrate.Run(context.Background(), f, montecarlo.Cube(2, 0, 1), integrate.Options{})
	check(err)
	fmt.Printf("%.6f\n", res.Value)
	// Output: 0.250000
}

// The mean length of a standard normal vector in the plane is √(π/2).
func ExampleExpect() {
	p, err := sample.NewMultiNormal([]float64{0, 0}, mat.NewDiagDense(2, []float64{1, 1}))
	check(err)
	length := integrate.Func(func(x []float64) float64 { return math.Hypot(x[0], x[1]) })
	res, err := integrate.Expect(context.Background(), length, p, integrate.Options{AbsTol: 5e-4})
	check(err)
	fmt.Printf("%.2f\n", res.Value)
	// Output: 1.25
}

// The variance of the density proportional to exp(−x⁴) is Γ(¾)/Γ(¼) = 0.338.
func ExampleExpectTarget() {
	target := montecarlo.TargetFunc(func(x []float64) float64 { return -math.Pow(x[0], 4) })
	proposal, err := sample.NewMultiNormal([]float64{0}, mat.NewDiagDense(1, []float64{1}))
	check(err)
	square := integrate.Func(func(x []float64) float64 { return x[0] * x[0] })
	res, err := integrate.ExpectTarget(context.Background(), square, target, integrate.Options{Method: integrate.Importance{Proposal: proposal}})
	check(err)
	fmt.Printf("%.2f\n", res.Value)
	// Output: 0.34
}

func ExamplePlan() {
	ctx, f, box := context.Background(), integrate.Func(peak), montecarlo.Cube(2, -1, 1)
	plan, err := integrate.NewPlan(ctx, f, box, integrate.Options{})
	check(err)
	parts := make([][]byte, plan.Shards())
	for i := range parts { // each of these could be on another machine
		parts[i], err = plan.RunShard(ctx, f, i)
		check(err)
	}
	merged, err := plan.Merge(parts)
	check(err)
	local, err := integrate.Run(ctx, f, box, integrate.Options{})
	check(err)
	fmt.Printf("%.1f, the same bits: %v\n", merged.Value, merged.Estimate == local.Estimate)
	// Output: 314.2, the same bits: true
}

// The moments ∫x and ∫x² over [0, 3], many points at a time.
func ExampleBatchVector() {
	f := integrate.BatchVector{Len: 2, Func: func(dst, x []float64) {
		for i, v := range x {
			dst[2*i], dst[2*i+1] = v, v*v
		}
	}}
	res, err := integrate.Run(context.Background(), f, montecarlo.Cube(1, 0, 3), integrate.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f %.4f\n", res.Components[0].Value, res.Components[1].Value)
	// Output: 4.5000 9.0000
}

// The likelihood of 5,000 readings underflows, but its logarithm does not.
func ExampleLogFunc() {
	const n, mean, variance = 5000, 1.2, 0.8 // of the readings
	logLikelihood := integrate.LogFunc(func(x []float64) float64 {
		mu, sigma := x[0], x[1]
		return -n * (math.Log(sigma*math.Sqrt(2*math.Pi)) + (variance+(mu-mean)*(mu-mean))/(2*sigma*sigma))
	})
	box := montecarlo.Box{Lower: []float64{-10, 0}, Upper: []float64{10, 5}}
	res, err := integrate.Run(context.Background(), logLikelihood, box, integrate.Options{MaxEvals: 10000})
	check(err)
	fmt.Printf("%.2f\n", res.Value)
	// Output: -6544.08
}

func ExampleHighOrder() {
	f := integrate.Func(func(x []float64) float64 { return math.Cos(x[0] + x[1] + x[2] + x[3] + x[4] + x[5]) })
	opt := integrate.Options{Method: integrate.HighOrder{}, MaxEvals: 4000}
	res, err := integrate.Run(context.Background(), f, montecarlo.Cube(6, -1, 1), opt)
	check(err)
	fmt.Printf("%.9f\n%.9f\n", res.Value, math.Pow(2*math.Sin(1), 6))
	// Output:
	// 22.720341073
	// 22.720341073
}

// Rosenbrock's valley is a narrow, curved ridge. Its integral is π/10.
func ExampleTransport() {
	f := integrate.Func(func(x []float64) float64 {
		a, b := 1-x[0], x[1]-x[0]*x[0]
		return math.Exp(-a*a - 100*b*b)
	})
	box := montecarlo.Box{Lower: []float64{-5, -1}, Upper: []float64{7, 50}}
	res, err := integrate.Run(context.Background(), f, box, integrate.Options{Method: integrate.Transport{}, MaxEvals: 20000})
	check(err)
	fmt.Printf("%.1f times π/10\n", res.Value/(math.Pi/10))
	// Output: 1.0 times π/10
}
