package simd

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func arithInputs(seed uint64, scale float64) []float64 {
	values := make([]float64, 4*maxCall)
	for i, w := range randomWords(seed, len(values)) {
		values[i] = scale * Normal(w)
	}
	return values
}

func TestElementwiseArithmetic(t *testing.T) {
	xs, ys, old := arithInputs(1, 1), arithInputs(2, 1), arithInputs(3, 1)
	for i, x := range xs {
		xs[i] = math.Abs(x)
	}
	for name, op := range map[string]struct {
		fill func(dst, x, y []float64)
		one  func(d, x, y float64) float64
	}{
		"Add":        {Add, func(_, x, y float64) float64 { return x + y }},
		"Sub":        {Sub, func(_, x, y float64) float64 { return x - y }},
		"Mul":        {Mul, func(_, x, y float64) float64 { return x * y }},
		"Div":        {Div, func(_, x, y float64) float64 { return x / y }},
		"AddProduct": {AddProduct, func(d, x, y float64) float64 { return madd(x, y, d) }},
		"Sqrt":       {func(d, x, _ []float64) { Sqrt(d, x) }, func(_, x, _ float64) float64 { return math.Sqrt(x) }},
		"ScaleShift": {func(d, x, _ []float64) { ScaleShift(d, x, 0.3, 7) }, func(_, x, _ float64) float64 { return madd(x, 0.3, 7) }},
		"AddScaled":  {func(d, x, _ []float64) { AddScaled(d, x, 0.3) }, func(d, x, _ float64) float64 { return madd(x, 0.3, d) }},
	} {
		eachKernelSet(t, func(t *testing.T) {
			eachShape(func(offset, n int) {
				got := slices.Clone(old[:offset+n+Lanes])
				want := slices.Clone(got)
				for i := offset; i < offset+n; i++ {
					want[i] = op.one(want[i], xs[i], ys[i])
				}
				op.fill(got[offset:], xs[offset:offset+n], ys[offset:])
				require.True(t, slices.Equal(want, got), "%s, offset %d, length %d", name, offset, n)
			})
		})
	}
}

func TestAddColumns(t *testing.T) {
	scales := arithInputs(1, 1)[:9]
	columns := slices.Repeat(arithInputs(2, 1), len(scales))
	eachKernelSet(t, func(t *testing.T) {
		eachShape(func(offset, n int) {
			got, want := make([]float64, offset+n+Lanes), make([]float64, offset+n+Lanes)
			AddColumns(got[offset:offset+n], columns[offset:], scales)
			for j, scale := range scales {
				AddScaled(want[offset:], columns[offset+j*n:][:n], scale)
			}
			require.True(t, slices.Equal(want, got), "offset %d, length %d", offset, n)
		})
	})
}

// withoutKernels returns what f does in pure Go.
func withoutKernels[T any](f func() T) T {
	defer func(best kernelSet) { active = best }(active)
	active = pureGo
	return f()
}

func TestSumAndDot(t *testing.T) {
	xs, ys := arithInputs(1, 1), arithInputs(2, 1)
	eachKernelSet(t, func(t *testing.T) {
		eachShape(func(offset, n int) {
			x, y := xs[offset:offset+n], ys[offset:]
			both := func() []float64 { return []float64{Sum(x), Dot(x, y)} }
			want := make([]float64, 2)
			for i, v := range x {
				want[0], want[1] = want[0]+v, want[1]+v*y[i]
			}
			require.Equal(t, withoutKernels(both), both())
			require.InDeltaSlice(t, want, both(), 1e-14*float64(n))
		})
	})
}

func TestSoftplus(t *testing.T) {
	xs := arithInputs(1, 20)
	copy(xs[20:], []float64{0, math.Copysign(0, -1), 1e-300, -690, 690, -800, 1e300, math.Inf(1), math.Inf(-1)})
	eachKernelSet(t, func(t *testing.T) {
		eachShape(func(offset, n int) {
			x := xs[offset : offset+n]
			both := func() []float64 {
				out := make([]float64, 2*n)
				Softplus(out[:n], out[n:], x)
				return out
			}
			got := both()
			require.True(t, slices.Equal(withoutKernels(both), got))
			for i, v := range x {
				value, slope := max(v, 0)+math.Log1p(math.Exp(-math.Abs(v))), 1/(1+math.Exp(-v))
				if got[i] != value && !(math.Abs(got[i]-value) <= 1e-15*value) || !(math.Abs(got[n+i]-slope) <= 1e-15*slope) {
					t.Fatalf("at %v: got %v and %v, want %v and %v", v, got[i], got[n+i], value, slope)
				}
			}
		})
	})
}
