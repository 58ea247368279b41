package simd

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// The sum is 3a + 0b + (2t² − t + 5)c + (t + 1)d, with the same bits as the twin.
func TestPolynomials(t *testing.T) {
	lengths, coefficients := []uint8{1, 0, 3, 2}, []float64{3, 2, -1, 5, 1, 1, 99}
	words := randomWords(3, 32*maxCall)
	eachKernelSet(t, func(t *testing.T) {
		eachShape(func(offset, n int) {
			stride := n + 3
			all := make([]float64, offset+5*stride)
			for i := range all {
				all[i] = 2*Unit(words[i]) - 1
			}
			x, rows := all[offset:], all[offset+stride:]
			got, want := make([]float64, n+Lanes), make([]float64, n+Lanes)
			worst := 0.0
			for i, v := range x[:n] {
				Polynomials(want[i:i+1], x[i:], rows[i:], stride, lengths, coefficients) // too short for a kernel
				worst = max(worst, math.Abs(3*rows[i]+(2*v*v-v+5)*rows[2*stride+i]+(v+1)*rows[3*stride+i]-want[i]))
			}
			require.Less(t, worst, 1e-14)
			require.Equal(t, []float64{99}, Polynomials(got[:n], x, rows, stride, lengths, coefficients))
			require.True(t, slices.Equal(want, got), "offset %d, length %d", offset, n)
		})
	})
}
