package main

import (
	"context"
	"log"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/testfunc"
	"github.com/montecarlo/montecarlo/optimize"
)

type function = func(x []float64) float64

func cube(v float64) float64 { return v * v * v }

func box(limits ...float64) (b montecarlo.Box) {
	for i := 0; i < len(limits); i += 2 {
		b.Lower, b.Upper = append(b.Lower, limits[i]), append(b.Upper, limits[i+1])
	}
	return b
}

// constrained holds the problems of package testfunc, and others with their
// published least values: from the CEC 2006 suite (Liang and others 2006), from
// Hock and Schittkowski (1981), and the tension spring (Arora 1989). Those of g03,
// g05, g11, g13 and g15 are for equalities that hold exactly.
func constrained() []testfunc.Constrained {
	list := testfunc.ConstrainedObjectives()
	add := func(name string, least float64, b montecarlo.Box, f function, inequalities int, constraints ...function) {
		list = append(list, testfunc.Constrained{
			Objective:    testfunc.Objective{Name: name, F: f, Box: b, Min: least},
			Inequalities: constraints[:inequalities], Equalities: constraints[inequalities:],
		})
	}
	g01 := montecarlo.Cube(13, 0, 1)
	copy(g01.Upper[9:], []float64{100, 100, 100})
	add("g01", -15, g01, func(x []float64) float64 { return 5*floats.Sum(x[:4]) - 5*floats.Dot(x[:4], x[:4]) - floats.Sum(x[4:]) }, 9,
		func(x []float64) float64 { return 2*x[0] + 2*x[1] + x[9] + x[10] - 10 },
		func(x []float64) float64 { return 2*x[0] + 2*x[2] + x[9] + x[11] - 10 },
		func(x []float64) float64 { return 2*x[1] + 2*x[2] + x[10] + x[11] - 10 },
		func(x []float64) float64 { return x[9] - 8*x[0] },
		func(x []float64) float64 { return x[10] - 8*x[1] },
		func(x []float64) float64 { return x[11] - 8*x[2] },
		func(x []float64) float64 { return x[9] - 2*x[3] - x[4] },
		func(x []float64) float64 { return x[10] - 2*x[5] - x[6] },
		func(x []float64) float64 { return x[11] - 2*x[7] - x[8] })
	add("g03", -1, montecarlo.Cube(10, 0, 1), func(x []float64) float64 { return -1e5 * floats.Prod(x) }, 0,
		func(x []float64) float64 { return floats.Dot(x, x) - 1 })
	add("g05", 5126.4981, box(0, 1200, 0, 1200, -0.55, 0.55, -0.55, 0.55),
		func(x []float64) float64 { return 3*x[0] + 1e-6*cube(x[0]) + 2*x[1] + 2e-6/3*cube(x[1]) }, 2,
		func(x []float64) float64 { return x[2] - x[3] - 0.55 },
		func(x []float64) float64 { return x[3] - x[2] - 0.55 },
		func(x []float64) float64 { return 1000*(math.Sin(-x[2]-0.25)+math.Sin(-x[3]-0.25)) + 894.8 - x[0] },
		func(x []float64) float64 { return 1000*(math.Sin(x[2]-0.25)+math.Sin(x[2]-x[3]-0.25)) + 894.8 - x[1] },
		func(x []float64) float64 { return 1000*(math.Sin(x[3]-0.25)+math.Sin(x[3]-x[2]-0.25)) + 1294.8 })
	add("g08", -0.0958250414, montecarlo.Cube(2, 0, 10), func(x []float64) float64 {
		return -math.Pow(math.Sin(2*math.Pi*x[0])/x[0], 3) * math.Sin(2*math.Pi*x[1]) / (x[0] + x[1])
	}, 2,
		func(x []float64) float64 { return square(x[0]) - x[1] + 1 },
		func(x []float64) float64 { return 1 - x[0] + square(x[1]-4) })
	add("g09", 680.6300574, montecarlo.Cube(7, -10, 10), func(x []float64) float64 {
		return square(x[0]-10) + 5*square(x[1]-12) + math.Pow(x[2], 4) + 3*square(x[3]-11) + 10*math.Pow(x[4], 6) +
			7*square(x[5]) + math.Pow(x[6], 4) - 4*x[5]*x[6] - 10*x[5] - 8*x[6]
	}, 4,
		func(x []float64) float64 {
			return 2*square(x[0]) + 3*math.Pow(x[1], 4) + x[2] + 4*square(x[3]) + 5*x[4] - 127
		},
		func(x []float64) float64 { return 7*x[0] + 3*x[1] + 10*square(x[2]) + x[3] - x[4] - 282 },
		func(x []float64) float64 { return 23*x[0] + square(x[1]) + 6*square(x[5]) - 8*x[6] - 196 },
		func(x []float64) float64 {
			return 4*square(x[0]) + square(x[1]) - 3*x[0]*x[1] + 2*square(x[2]) + 5*x[5] - 11*x[6]
		})
	add("g10", 7049.24802, box(100, 1e4, 1e3, 1e4, 1e3, 1e4, 10, 1e3, 10, 1e3, 10, 1e3, 10, 1e3, 10, 1e3),
		func(x []float64) float64 { return x[0] + x[1] + x[2] }, 6,
		func(x []float64) float64 { return 0.0025*(x[3]+x[5]) - 1 },
		func(x []float64) float64 { return 0.0025*(x[4]+x[6]-x[3]) - 1 },
		func(x []float64) float64 { return 0.01*(x[7]-x[4]) - 1 },
		func(x []float64) float64 { return -x[0]*x[5] + 833.33252*x[3] + 100*x[0] - 83333.333 },
		func(x []float64) float64 { return -x[1]*x[6] + 1250*x[4] + x[1]*x[3] - 1250*x[3] },
		func(x []float64) float64 { return -x[2]*x[7] + 1250000 + x[2]*x[4] - 2500*x[4] })
	add("g11", 0.75, montecarlo.Cube(2, -1, 1), func(x []float64) float64 { return square(x[0]) + square(x[1]-1) }, 0,
		func(x []float64) float64 { return x[1] - square(x[0]) })
	add("g13", 0.0539498478, box(-2.3, 2.3, -2.3, 2.3, -3.2, 3.2, -3.2, 3.2, -3.2, 3.2), func(x []float64) float64 { return math.Exp(floats.Prod(x)) }, 0,
		func(x []float64) float64 { return floats.Dot(x, x) - 10 },
		func(x []float64) float64 { return x[1]*x[2] - 5*x[3]*x[4] },
		func(x []float64) float64 { return cube(x[0]) + cube(x[1]) + 1 })
	add("g15", 961.7151721, montecarlo.Cube(3, 0, 10), func(x []float64) float64 { return 1000 - floats.Dot(x, x) - square(x[1]) - x[0]*(x[1]+x[2]) }, 0,
		func(x []float64) float64 { return floats.Dot(x, x) - 25 },
		func(x []float64) float64 { return 8*x[0] + 14*x[1] + 7*x[2] - 56 })
	add("hs71", 17.0140173, montecarlo.Cube(4, 1, 5), func(x []float64) float64 { return x[0]*x[3]*(x[0]+x[1]+x[2]) + x[2] }, 1,
		func(x []float64) float64 { return 25 - floats.Prod(x) },
		func(x []float64) float64 { return floats.Dot(x, x) - 40 })
	add("spring", 0.012665233, box(0.05, 2, 0.25, 1.3, 2, 15), func(x []float64) float64 { return (x[2] + 2) * x[1] * square(x[0]) }, 4,
		func(x []float64) float64 { return 1 - cube(x[1])*x[2]/(71785*math.Pow(x[0], 4)) },
		func(x []float64) float64 {
			return (4*square(x[1])-x[0]*x[1])/(12566*(x[1]-x[0])*cube(x[0])) + 1/(5108*square(x[0])) - 1
		},
		func(x []float64) float64 { return 1 - 140.45*x[0]/(square(x[1])*x[2]) },
		func(x []float64) float64 { return (x[0]+x[1])/1.5 - 1 })
	return list
}

// measureConstrained returns the share of runs that find a feasible point within
// 1e-4 of the least value, relative to it, in 1,000 evaluations for each coordinate,
// and the evaluations per success.
func measureConstrained(p testfunc.Constrained, m method) (rate, cost float64) {
	var successes, spent float64
	target := p.Min + 1e-4*math.Abs(p.Min)
	for seed := range *seeds {
		r, err := optimize.Minimize(context.Background(), p.F, p.Box, optimize.Options{
			Method: m.Method, Inequalities: p.Inequalities, Equalities: p.Equalities, Integer: p.Integer,
			MaxEvals: 1000 * int64(p.Box.Dim()), Target: &target, Seed: *firstSeed + seed,
		})
		if err != nil || r.Stop == optimize.StopTarget && r.F < p.Min-1e-5*math.Abs(p.Min) {
			log.Fatalf("%s on %s: %v, error %v", m.name, p.Name, r, err)
		}
		if spent += float64(r.Evals); r.Stop == optimize.StopTarget {
			successes++
		}
	}
	return successes / float64(*seeds), spent / successes
}
