package testfunc

import (
	"math"

	"github.com/montecarlo/montecarlo"
)

// A Constrained is an objective with constraints g(x) ≤ 0 and h(x) = 0.
type Constrained struct {
	Objective
	Inequalities, Equalities []func(x []float64) float64
	Integer                  []bool
}

type function = func(x []float64) float64

func sq(v float64) float64 { return v * v }

// ConstrainedObjectives returns g06 and g07 of the CEC 2006 suite (Liang and others
// 2006), and the pressure vessel (Sandgren 1990) with its two thicknesses in whole
// sixteenths of an inch. The least values are the published ones.
func ConstrainedObjectives() []Constrained {
	return []Constrained{{
		Objective: Objective{"g06", func(x []float64) float64 { return (x[0]-10)*sq(x[0]-10) + (x[1]-20)*sq(x[1]-20) },
			montecarlo.Box{Lower: []float64{13, 0}, Upper: []float64{100, 100}}, -6961.81388},
		Inequalities: []function{
			func(x []float64) float64 { return 100 - sq(x[0]-5) - sq(x[1]-5) },
			func(x []float64) float64 { return sq(x[0]-6) + sq(x[1]-5) - 82.81 },
		},
	}, {
		Objective: Objective{"g07", func(x []float64) float64 {
			return sq(x[0]) + sq(x[1]) + x[0]*x[1] - 14*x[0] - 16*x[1] + sq(x[2]-10) + 4*sq(x[3]-5) + sq(x[4]-3) +
				2*sq(x[5]-1) + 5*sq(x[6]) + 7*sq(x[7]-11) + 2*sq(x[8]-10) + sq(x[9]-7) + 45
		}, montecarlo.Cube(10, -10, 10), 24.30621},
		Inequalities: []function{
			func(x []float64) float64 { return 4*x[0] + 5*x[1] - 3*x[6] + 9*x[7] - 105 },
			func(x []float64) float64 { return 10*x[0] - 8*x[1] - 17*x[6] + 2*x[7] },
			func(x []float64) float64 { return -8*x[0] + 2*x[1] + 5*x[8] - 2*x[9] - 12 },
			func(x []float64) float64 { return 3*sq(x[0]-2) + 4*sq(x[1]-3) + 2*sq(x[2]) - 7*x[3] - 120 },
			func(x []float64) float64 { return 5*sq(x[0]) + 8*x[1] + sq(x[2]-6) - 2*x[3] - 40 },
			func(x []float64) float64 { return sq(x[0]) + 2*sq(x[1]-2) - 2*x[0]*x[1] + 14*x[4] - 6*x[5] },
			func(x []float64) float64 { return 0.5*sq(x[0]-8) + 2*sq(x[1]-4) + 3*sq(x[4]) - x[5] - 30 },
			func(x []float64) float64 { return -3*x[0] + 6*x[1] + 12*sq(x[8]-8) - 7*x[9] },
		},
	}, {
		Objective: Objective{"pressure-vessel", func(x []float64) float64 {
			shell, head, radius, length := x[0]/16, x[1]/16, x[2], x[3]
			return 0.6224*shell*radius*length + 1.7781*head*sq(radius) + 3.1661*sq(shell)*length + 19.84*sq(shell)*radius
		}, montecarlo.Box{Lower: []float64{1, 1, 10, 10}, Upper: []float64{99, 99, 200, 200}}, 6059.714335},
		Inequalities: []function{
			func(x []float64) float64 { return 0.0193*x[2] - x[0]/16 },
			func(x []float64) float64 { return 0.00954*x[2] - x[1]/16 },
			func(x []float64) float64 { return 1296000 - math.Pi*sq(x[2])*(x[3]+4*x[2]/3) },
		},
		Integer: []bool{true, true, false, false},
	}}
}
