// Portfolio measures the risk of holding three assets for a month: the value at risk and
// the expected shortfall, how much of them comes from assets that crash together, and
// which of their independent causes drives the variance.
package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/estimate"
	"github.com/montecarlo/montecarlo/sample"
)

// The assets are made up. Holdings are in thousands, and volatility is that of the
// logarithm of the price over the month.
var assets = []struct {
	name                string
	holding, volatility float64
	market              float64 // the correlation with a factor that all share
}{
	{"shares", 500, 0.05, 0.9},
	{"property", 300, 0.04, 0.6},
	{"bonds", 200, 0.015, 0.3},
}

func loss(logReturns []float64) (sum float64) {
	for i, a := range assets {
		sum -= a.holding * math.Expm1(logReturns[i])
	}
	return sum
}

func main() {
	ctx := context.Background()
	if err := errors.Join(tails(ctx), causes(ctx)); err != nil {
		log.Fatal(err)
	}
}

// tails joins the same returns, with the same correlations, in two ways. Under a t copula
// the assets fall together more often than under a Gaussian one.
func tails(ctx context.Context) error {
	returns, corr := make([]sample.Univariate, len(assets)), mat.NewSymDense(len(assets), nil)
	for i, a := range assets {
		var err error
		if returns[i], err = sample.NewNormal(0, a.volatility); err != nil {
			return err
		}
		for k, b := range assets[:i] {
			corr.SetSym(i, k, a.market*b.market)
		}
		corr.SetSym(i, i, 1)
	}
	gaussian, errGaussian := sample.NewGaussianCopula(corr, sample.Parameter)
	student, errStudent := sample.NewStudentTCopula(corr, sample.Parameter, 3)
	if err := errors.Join(errGaussian, errStudent); err != nil {
		return err
	}
	for i, copula := range []sample.Copula{gaussian, student} {
		inputs, err := sample.NewJoint(copula, returns...)
		if err != nil {
			return err
		}
		res, err := estimate.Tail(ctx, loss, inputs, 0.99, estimate.Options{MaxEvals: 200_000, Workers: montecarlo.AllCores})
		if err != nil {
			return err
		}
		fmt.Printf("%-16s %v\n", [...]string{"Gaussian copula", "t copula"}[i], res)
	}
	return nil
}

// causes shares out the variance. Sobol indices need independent inputs, so these are the
// market's move and each asset's own, from which the function builds the returns.
func causes(ctx context.Context) error {
	normal, err := sample.NewNormal(0, 1)
	if err != nil {
		return err
	}
	inputs, err := sample.NewIndependent(normal, normal, normal, normal)
	if err != nil {
		return err
	}
	res, err := estimate.Sensitivity(ctx, func(x []float64) float64 {
		market, own := x[0], x[1:] // the function may write to x
		for i, a := range assets {
			own[i] = a.volatility * (a.market*market + math.Sqrt(1-a.market*a.market)*own[i])
		}
		return loss(own)
	}, inputs, estimate.Options{MaxEvals: 5000})
	if err != nil {
		return err
	}
	fmt.Printf("\nshare of the variance\n%-16s %4.1f%%\n", "the market", 100*res.Total[0].Value)
	for i, a := range assets {
		fmt.Printf("%-16s %4.1f%%\n", a.name+" alone", 100*res.Total[i+1].Value)
	}
	return nil
}
