package ad_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/montecarlo/montecarlo/ad"
	"github.com/montecarlo/montecarlo/mcmc"
)

func ExampleTarget() {
	// x²y + sin y
	target := ad.Target(func(x []ad.Var) ad.Var {
		return ad.Square(x[0]).Mul(x[1]).Add(ad.Sin(x[1]))
	})
	grad := make([]float64, 2)
	value := target.LogProbGrad(grad, []float64{3, 0})
	fmt.Println(value, grad)
	// Output: 0 [0 10]
}

// NUTS samples a logistic regression.
func ExampleVecTarget() {
	predictors := ad.DataMatrix([][]float64{{1, -2}, {1, -1}, {1, -0.5}, {1, 0.5}, {1, 1}, {1, 2}})
	outcomes := []float64{0, 0, 1, 0, 1, 1}
	target := ad.VecTarget(func(beta ad.Vec) ad.Var {
		prior := ad.LogProb(beta, ad.Normal(0, 1))
		return prior.Add(ad.LogProb(outcomes, ad.BernoulliLogit(predictors.MulVec(beta))))
	})
	result, err := mcmc.Run(context.Background(), target, []float64{0, 0}, mcmc.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("the slope is about %.0f\n", result.Summary()[1].Mean.Value)
	// Output: the slope is about 1
}

// Three lamps failed, and two were still alight when the trial ended.
func ExampleLogSurvival() {
	failed, alight := []float64{1, 2, 4}, []float64{5, 5}
	target := ad.Target(func(x []ad.Var) ad.Var {
		lifetime := ad.Exponential(x[0])
		return ad.LogProb(failed, lifetime).Add(ad.LogSurvival(alight, lifetime))
	})
	grad := make([]float64, 1)
	value := target.LogProbGrad(grad, []float64{0.25})
	fmt.Printf("%.3f %.3f\n", value, grad)
	// Output: -8.409 [-5.000]
}

// An equal mixture of two normal distributions.
func ExampleLogProbs() {
	y := []float64{-2, 0, 2}
	left, right := ad.LogProbs(y, ad.Normal(-2, 1)), ad.LogProbs(y, ad.Normal(2, 1))
	density := left.LogAddExp(right).Exp().Scale(ad.Const(0.5))
	fmt.Printf("%.3f\n", density.Values())
	// Output: [0.200 0.054 0.200]
}

func ExampleVec_Index() {
	effects, group := ad.Data([]float64{10, 20}), []int{0, 0, 1, 0}
	fmt.Println(effects.Index(group))
	// Output: [10 10 20 10]
}

func ExampleMatrix_Cholesky() {
	l := ad.DataMatrix([][]float64{{4, 2}, {2, 10}}).Cholesky()
	fmt.Println(l.Row(0), l.Row(1), l.SolveLower(ad.Data([]float64{2, 7})))
	// Output: [2 0] [1 3] [1 2]
}

func ExampleCustom() {
	besselJ0 := func(a ad.Var) ad.Var {
		return ad.Custom(math.J0(a.Value()), []ad.Var{a}, []float64{-math.J1(a.Value())})
	}
	target := ad.Target(func(x []ad.Var) ad.Var { return besselJ0(x[0].MulConst(2)) })
	fmt.Println(mcmc.CheckGradient(target, []float64{0.7}))
	// Output: <nil>
}

func ExampleOp() {
	differences := &ad.Op{
		Forward: func(y, x []float64) {
			for i := range y {
				y[i] = x[i+1] - x[i]
			}
		},
		Backward: func(dx, dy, _, _ []float64) {
			for i, g := range dy {
				dx[i+1] += g
				dx[i] -= g
			}
		},
	}
	randomWalk := ad.VecTarget(func(x ad.Vec) ad.Var {
		return ad.LogProb(differences.Apply(x.Len()-1, x), ad.Normal(0, 1))
	})
	grad := make([]float64, 3)
	randomWalk.LogProbGrad(grad, []float64{0, 1, 4})
	fmt.Println(grad)
	// Output: [1 2 -3]
}
