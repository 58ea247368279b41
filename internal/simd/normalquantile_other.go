//go:build purego || !amd64

package simd

func centralQuantiles(_, _ []float64, _ []byte) {}
func tailQuantiles(_ []float64)                 {}
func countInsideVectors(_ []float64) int        { return 0 }
