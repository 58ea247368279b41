// Tracking follows a boat from the bearings that two stations on the shore take of it.
// One bearing in twenty is a stray echo, and for a while fog hides the boat. Bearings
// are not linear in the position and their errors are not normal, so a Kalman filter
// does not apply.
package main

import (
	"fmt"
	"log"
	"math"

	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/smc"
)

// A boat has a position in kilometres, and a velocity in kilometres a minute.
type boat struct{ east, north, vEast, vNorth float64 }

// bearings are the angles from north, in radians, at which the stations see the boat.
type bearings [2]float64

// stations holds how far east each one is, along the shore.
var stations = [2]float64{0, 10}

const (
	drift  = 0.01 // of the velocity, in a minute
	noise  = 0.02 // of a bearing
	echoes = 0.05 // the share of bearings that point anywhere
)

func (b *boat) move(r *rng.Rand) {
	b.vEast += drift * r.NormFloat64()
	b.vNorth += drift * r.NormFloat64()
	b.east += b.vEast
	b.north += b.vNorth
}

func (b boat) bearingFrom(station float64) float64 { return math.Atan2(b.east-station, b.north) }

func (b boat) observe(r *rng.Rand) (y bearings) {
	for k, station := range stations {
		y[k] = b.bearingFrom(station) + noise*r.NormFloat64()
		if r.Float64() < echoes {
			y[k] = 2 * math.Pi * r.Float64()
		}
	}
	return y
}

func (b boat) logLike(y bearings) float64 {
	density := 1.0
	for k, station := range stations {
		z := math.Remainder(y[k]-b.bearingFrom(station), 2*math.Pi) / noise
		density *= (1-echoes)*math.Exp(-z*z/2)/(noise*math.Sqrt(2*math.Pi)) + echoes/(2*math.Pi)
	}
	return math.Log(density)
}

var model = smc.StateSpace[boat, bearings]{
	Initial: func(r *rng.Rand, x []boat) {
		for i := range x {
			x[i] = boat{1 + 0.5*r.NormFloat64(), 6 + 0.5*r.NormFloat64(), 0.1 * r.NormFloat64(), 0.1 * r.NormFloat64()}
		}
	},
	Transition: func(r *rng.Rand, _ int, x []boat) {
		for i := range x {
			x[i].move(r)
		}
	},
	LogLike: func(dst []float64, _ int, x []boat, y bearings) {
		for i, b := range x {
			dst[i] = b.logLike(y)
		}
	},
}

func main() {
	filter, err := smc.NewFilter(model, rng.New(1), smc.FilterOptions{Particles: 10_000})
	if err != nil {
		log.Fatal(err)
	}
	interval := func(g func(boat) float64) string {
		return fmt.Sprintf("%5.2f (%5.2f to %5.2f)", filter.Mean(g), filter.Quantile(g, 0.05), filter.Quantile(g, 0.95))
	}
	sea, truth := rng.New(2), boat{east: 1.3, north: 5.6, vEast: 0.12, vNorth: 0.03}
	fmt.Println("minute   east  estimate, 90% interval  north  estimate, 90% interval")
	for minute := 1; minute <= 60; minute++ {
		truth.move(sea)
		remark := ""
		if 30 < minute && minute <= 40 {
			remark, err = "  fog", filter.Skip()
		} else {
			err = filter.Step(truth.observe(sea))
		}
		if err != nil {
			log.Fatal(err)
		}
		if minute%5 == 0 {
			fmt.Printf("%6d  %5.2f  %s  %5.2f  %s%s\n", minute,
				truth.east, interval(func(b boat) float64 { return b.east }),
				truth.north, interval(func(b boat) float64 { return b.north }), remark)
		}
	}
	fmt.Println(filter)
}
