// Option prices an Asian call, on the geometric mean of 52 weekly prices, by plain
// Monte Carlo and by the default method, beside the closed form. The default does
// better still when the path is built by the Brownian bridge.
package main

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/integrate"
	"github.com/montecarlo/montecarlo/sample"
)

const (
	dates      = 52
	spot       = 100
	strike     = 100
	rate       = 0.05
	volatility = 0.2

	drift = rate - volatility*volatility/2 // of the log price, over the year
)

// closedForm is Black's formula, since the geometric mean is lognormal.
func closedForm() float64 {
	mean := drift * (dates + 1) / (2 * dates)
	sd := volatility * math.Sqrt((dates+1)*(2*dates+1)/6.0) / dates
	z := (math.Log(float64(spot)/strike) + mean) / sd
	return math.Exp(-rate) * (spot*math.Exp(mean+sd*sd/2)*distuv.UnitNormal.CDF(z+sd) - strike*distuv.UnitNormal.CDF(z))
}

func price(method integrate.Method, construction sample.Construction) integrate.Result {
	logPrices, err := sample.NewBrownian(floats.Span(make([]float64, dates), 1.0/dates, 1), sample.BrownianOptions{
		Construction: construction,
		Cov:          mat.NewDiagDense(1, []float64{volatility * volatility}),
		Drift:        []float64{drift},
	})
	if err != nil {
		log.Fatal(err)
	}
	path := make([]float64, dates) // one buffer will do for one worker
	payoff := func(u []float64) float64 {
		logPrices.Quantile(path, u)
		sum := 0.0
		for _, x := range path {
			sum += x
		}
		return math.Exp(-rate) * max(spot*math.Exp(sum/dates)-strike, 0)
	}
	res, err := integrate.Run(context.Background(), integrate.Func(payoff), montecarlo.Cube(dates, 0, 1), integrate.Options{Method: method})
	if err != nil {
		log.Fatal(err)
	}
	return res
}

func main() {
	plain, bridge := price(integrate.Plain{}, sample.Steps), price(nil, sample.Bridge)
	fmt.Printf("closed form        %.6f\n", closedForm())
	fmt.Println("plain             ", plain)
	fmt.Println("default, by steps ", price(nil, sample.Steps))
	fmt.Println("default, by bridge", bridge)
	gain := plain.StdErr / bridge.StdErr
	fmt.Printf("Plain sampling would need %.0e times the evaluations to match the bridge.\n", gain*gain)
}
