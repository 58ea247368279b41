//go:build !purego

package simd

// centralQuantiles and tailQuantiles are called only if a kernel set is active.
func centralQuantiles(dst, p []float64, marks []byte) {
	if active == avx512 {
		centralQuantilesAVX512(dst, p, marks)
	} else {
		centralQuantilesAVX2(dst, p, marks)
	}
}

func tailQuantiles(p []float64) {
	if active == avx512 {
		tailRadiiAVX512(p)
		tailQuantilesAVX512(p)
	} else {
		tailRadiiAVX2(p)
		tailQuantilesAVX2(p)
	}
}

// countInsideVectors returns how many values lie in the leading vectors that
// are wholly inside (0, 1).
func countInsideVectors(p []float64) int {
	switch active {
	case avx512:
		return countInsideAVX512(p)
	case avx2:
		return countInsideAVX2(p)
	}
	return 0
}
