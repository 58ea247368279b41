// Package numeric holds the small numerical routines that several jobs share.
package numeric

import "math"

// Sum adds in order. Gonum's floats.Sum, and what is built on it, rounds in a
// way that depends on where in memory the slice lies.
func Sum(x []float64) (sum float64) {
	for _, v := range x {
		sum += v
	}
	return sum
}

// Dot returns the dot product of a with the start of b, with the same bits on
// every machine. Four partial sums hide the latency of an addition.
func Dot(a, b []float64) float64 {
	b = b[:len(a)]
	var s0, s1, s2, s3 float64
	for ; len(a) >= 4 && len(b) >= 4; a, b = a[4:], b[4:] {
		s0, s1 = s0+float64(a[0]*b[0]), s1+float64(a[1]*b[1])
		s2, s3 = s2+float64(a[2]*b[2]), s3+float64(a[3]*b[3])
	}
	for i, v := range a {
		s0 += float64(v * b[i])
	}
	return (s0 + s1) + (s2 + s3)
}

// LogSumExp returns log Σ exp(xᵢ) without overflow. It is -Inf for no values.
func LogSumExp(x []float64) float64 {
	top := math.Inf(-1)
	for _, v := range x {
		top = max(top, v)
	}
	if math.IsInf(top, 0) {
		return top
	}
	sum := 0.0
	for _, v := range x {
		sum += math.Exp(v - top)
	}
	return top + math.Log(sum)
}

// KishESS returns the effective sample size (Σw)²/Σw² of weights that are not
// negative (Kish 1965), whatever their scale. It is 0 unless some are positive
// and all are finite.
func KishESS(weights []float64) float64 {
	top := 0.0
	for _, w := range weights {
		top = max(top, w)
	}
	if usable := top > 0 && top <= math.MaxFloat64; !usable {
		return 0
	}
	sum, squares := 0.0, 0.0
	for _, w := range weights {
		w /= top
		sum, squares = sum+w, squares+float64(w*w)
	}
	return sum * sum / squares
}
