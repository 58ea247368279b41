//go:build purego || !amd64

package simd

func polynomialVectors(_, _, _ []float64, _ int, _ []uint8, _ []float64) int { return 0 }
