//go:build !purego

package simd

// arithVectors does the whole vectors of x, and returns how many values that was.
func arithVectors(op arithOp, dst, x, y []float64, a, b float64) int {
	if active == pureGo {
		return 0
	}
	wide, n := active == avx512, len(x)&^(Lanes-1)
	for i := 0; i < n; i += maxCall {
		d, u, v := dst[i:], x[i:min(i+maxCall, n)], y[i:]
		switch op {
		case addOp:
			if wide {
				addAVX512(d, u, v)
			} else {
				addAVX2(d, u, v)
			}
		case subOp:
			if wide {
				subAVX512(d, u, v)
			} else {
				subAVX2(d, u, v)
			}
		case mulOp:
			if wide {
				mulAVX512(d, u, v)
			} else {
				mulAVX2(d, u, v)
			}
		case divOp:
			if wide {
				divAVX512(d, u, v)
			} else {
				divAVX2(d, u, v)
			}
		case sqrtOp:
			if wide {
				sqrtAVX512(d, u)
			} else {
				sqrtAVX2(d, u)
			}
		case scaleShiftOp:
			if wide {
				scaleShiftAVX512(d, u, a, b)
			} else {
				scaleShiftAVX2(d, u, a, b)
			}
		case addScaledOp:
			if wide {
				addScaledAVX512(d, u, a)
			} else {
				addScaledAVX2(d, u, a)
			}
		case addProductOp:
			if wide {
				addProductAVX512(d, u, v)
			} else {
				addProductAVX2(d, u, v)
			}
		case negAbsOp:
			if wide {
				negAbsAVX512(d, u)
			} else {
				negAbsAVX2(d, u)
			}
		case finishSoftplusOp:
			if wide {
				finishSoftplusAVX512(d, v, u)
			} else {
				finishSoftplusAVX2(d, v, u)
			}
		}
	}
	return n
}

// addColumnsVectors is arithVectors for the first four columns.
func addColumnsVectors(dst, columns, scales []float64) int {
	if active == pureGo || len(dst) < shortestCall {
		return 0
	}
	rows, n := len(dst), len(dst)&^(Lanes-1)
	for i := 0; i < n; i += maxCall {
		x, y, z, w := columns[i:min(i+maxCall, n)], columns[rows+i:], columns[2*rows+i:], columns[3*rows+i:]
		if active == avx512 {
			addColumnsAVX512(dst[i:], x, y, z, w, scales[0], scales[1], scales[2], scales[3])
		} else {
			addColumnsAVX2(dst[i:], x, y, z, w, scales[0], scales[1], scales[2], scales[3])
		}
	}
	return n
}

func sumBlocks(x []float64) float64 {
	switch active {
	case avx512:
		return sumAVX512(x)
	case avx2:
		return sumAVX2(x)
	}
	return sumBlocksGo(x)
}

func dotBlocks(x, y []float64) float64 {
	switch active {
	case avx512:
		return dotAVX512(x, y)
	case avx2:
		return dotAVX2(x, y)
	}
	return dotBlocksGo(x, y)
}
