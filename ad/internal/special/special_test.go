package special

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mathext"

	"github.com/montecarlo/montecarlo/rng"
)

// Package ad checks the derivatives and the far tails, against mpmath.

func TestTailsEqualGonums(t *testing.T) {
	r := rng.New(1)
	for range 2000 {
		a, b := math.Exp(12*r.Float64()-4), math.Exp(12*r.Float64()-4)
		x := a * math.Exp(r.NormFloat64()/math.Sqrt(a))
		require.InDelta(t, mathext.GammaIncReg(a, x), math.Exp(LogGammaTail(a, math.Log(x), false).V), 1e-10, "%v %v", a, x)
		logit := math.Log(a/b) + r.NormFloat64()*math.Sqrt(1/a+1/b)/2
		if p, _ := Sigmoid(logit); p < 0.9999 {
			require.InDelta(t, mathext.RegIncBeta(a, b, p), math.Exp(LogBetaTail(a, b, logit, false).V), 1e-10, "%v %v %v", a, b, p)
		}
	}
}

func TestTailsEndForAnyArguments(t *testing.T) {
	values := []float64{0, 1e-300, 1, 1e300, math.Inf(1), math.NaN()}
	for _, a := range values[1:] {
		for _, x := range values {
			assert.False(t, LogGammaTail(a, math.Log(x), true).V > 0, "%v %v", a, x)
			assert.False(t, LogBetaTail(a, 2, math.Log(x), true).V > 0, "%v %v", a, x)
		}
	}
}

func TestDigamma(t *testing.T) {
	const euler = 0.57721566490153286061
	assert.InDelta(t, -euler, Digamma(1), 1e-15)
	assert.InDelta(t, -euler-2*math.Ln2, Digamma(0.5), 2e-15)
	assert.InDelta(t, 2-euler-2*math.Ln2, Digamma(-0.5), 2e-15)
	assert.True(t, math.IsNaN(Digamma(-3)) && math.IsNaN(Digamma(math.Inf(-1))))
}
