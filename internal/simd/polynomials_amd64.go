//go:build !purego

package simd

// polynomialVectors does the whole vectors of up to maxCall points, and returns
// how many points that was.
func polynomialVectors(dst, t, rows []float64, stride int, lengths []uint8, coefficients []float64) int {
	dst = dst[:min(len(dst), maxCall)]
	switch active {
	case avx512:
		return polynomialsAVX512(dst, t, rows, stride, lengths, coefficients)
	case avx2:
		return polynomialsAVX2(dst, t, rows, stride, lengths, coefficients)
	default:
		return 0
	}
}
