package simd

import "math"

//go:generate go run -C asm ./arith -pkg simd -out ../arith_avx_amd64.s -stubs ../arith_avx_amd64.go

// The functions of this file work on len(x) elements. The destination may be
// one of the arguments, but must not otherwise overlap them.

// An arithOp names an elementwise kernel.
type arithOp int

const (
	addOp arithOp = iota
	subOp
	mulOp
	divOp
	sqrtOp
	scaleShiftOp
	addScaledOp
	addProductOp
	negAbsOp
	finishSoftplusOp
)

// shortestCall is the length below which a call of a kernel costs more than it saves.
const shortestCall = 16

// arith applies a kernel to a prefix of its arguments, and returns its length.
func arith(op arithOp, dst, x, y []float64, a, b float64) int {
	if len(x) < shortestCall {
		return 0
	}
	return arithVectors(op, dst, x, y, a, b)
}

// Add sets dst[i] to x[i] + y[i].
func Add(dst, x, y []float64) {
	dst, y = dst[:len(x)], y[:len(x)]
	for i := uint(arith(addOp, dst, x, y, 0, 0)); i < uint(len(x)); i++ {
		dst[i] = x[i] + y[i]
	}
}

// Sub sets dst[i] to x[i] − y[i].
func Sub(dst, x, y []float64) {
	dst, y = dst[:len(x)], y[:len(x)]
	for i := uint(arith(subOp, dst, x, y, 0, 0)); i < uint(len(x)); i++ {
		dst[i] = x[i] - y[i]
	}
}

// Mul sets dst[i] to x[i] × y[i].
func Mul(dst, x, y []float64) {
	dst, y = dst[:len(x)], y[:len(x)]
	for i := uint(arith(mulOp, dst, x, y, 0, 0)); i < uint(len(x)); i++ {
		dst[i] = x[i] * y[i]
	}
}

// Div sets dst[i] to x[i] / y[i].
func Div(dst, x, y []float64) {
	dst, y = dst[:len(x)], y[:len(x)]
	for i := uint(arith(divOp, dst, x, y, 0, 0)); i < uint(len(x)); i++ {
		dst[i] = x[i] / y[i]
	}
}

// Sqrt sets dst[i] to the square root of x[i].
func Sqrt(dst, x []float64) {
	dst = dst[:len(x)]
	for i := uint(arith(sqrtOp, dst, x, x, 0, 0)); i < uint(len(x)); i++ {
		dst[i] = math.Sqrt(x[i])
	}
}

// ScaleShift sets dst[i] to x[i]·scale + shift.
func ScaleShift(dst, x []float64, scale, shift float64) {
	dst = dst[:len(x)]
	for i := uint(arith(scaleShiftOp, dst, x, x, scale, shift)); i < uint(len(x)); i++ {
		dst[i] = madd(x[i], scale, shift)
	}
}

// AddScaled adds x[i]·scale to dst[i].
func AddScaled(dst, x []float64, scale float64) {
	dst = dst[:len(x)]
	for i := uint(arith(addScaledOp, dst, x, x, scale, 0)); i < uint(len(x)); i++ {
		dst[i] = madd(x[i], scale, dst[i])
	}
}

// AddColumns adds to dst each column of a matrix, times its element of scales, as
// AddScaled would in turn. The columns are as long as dst, and follow one another.
func AddColumns(dst, columns, scales []float64) {
	// Four columns at a time spare three quarters of the loads and stores of dst.
	n := len(dst)
	for ; len(scales) >= 4; columns, scales = columns[4*n:], scales[4:] {
		x, y, z, w := columns[:n], columns[n:][:n], columns[2*n:][:n], columns[3*n:][:n]
		a, b, c, d := scales[0], scales[1], scales[2], scales[3]
		for i := uint(addColumnsVectors(dst, columns, scales)); i < uint(n); i++ {
			dst[i] = madd(w[i], d, madd(z[i], c, madd(y[i], b, madd(x[i], a, dst[i]))))
		}
	}
	for j, scale := range scales {
		AddScaled(dst, columns[j*n:][:n], scale)
	}
}

// AddProduct adds x[i]·y[i] to dst[i].
func AddProduct(dst, x, y []float64) {
	dst, y = dst[:len(x)], y[:len(x)]
	for i := uint(arith(addProductOp, dst, x, y, 0, 0)); i < uint(len(x)); i++ {
		dst[i] = madd(x[i], y[i], dst[i])
	}
}

// Softplus sets dst[i] to log(1 + exp(x[i])) and slope[i] to its derivative,
// the logistic function. The three slices must not overlap.
//
// With e = exp(−|x|) and u = 1 + e as rounded, log(1 + e) is log u plus the
// rounding error over u, which keeps every digit when e is tiny.
func Softplus(dst, slope, x []float64) {
	dst, slope = dst[:len(x)], slope[:len(x)]
	for i := arith(negAbsOp, slope, x, x, 0, 0); i < len(x); i++ {
		slope[i] = -math.Abs(x[i])
	}
	FillExp(slope, slope)
	ScaleShift(dst, slope, 1, 1)
	FillLog(dst, dst)
	for i := arith(finishSoftplusOp, dst, x, slope, 0, 0); i < len(x); i++ {
		e := slope[i]
		u := e + 1
		inverse := 1 / u
		dst[i] = max(x[i], 0) + madd(e-(u-1), inverse, dst[i])
		slope[i] = max(math.Copysign(1, x[i]), e) * inverse
	}
}

// sumLanes is the number of partial sums in Sum and Dot, which fixes the order
// of rounding. Two AVX-512 registers hide the latency of an addition.
const sumLanes = 16

// Sum returns the sum of x.
func Sum(x []float64) (sum float64) {
	for len(x) >= sumLanes {
		n := min(len(x), maxCall) &^ (sumLanes - 1)
		sum, x = sum+sumBlocks(x[:n]), x[n:]
	}
	for _, v := range x {
		sum += v
	}
	return sum
}

// Dot returns the sum of x[i]·y[i].
func Dot(x, y []float64) (sum float64) {
	y = y[:len(x)]
	for len(x) >= sumLanes {
		n := min(len(x), maxCall) &^ (sumLanes - 1)
		sum, x, y = sum+dotBlocks(x[:n], y[:n]), x[n:], y[n:]
	}
	for i, v := range x {
		sum = madd(v, y[i], sum)
	}
	return sum
}

func sumBlocksGo(x []float64) float64 {
	var sums [sumLanes]float64
	for i, v := range x {
		sums[uint(i)%sumLanes] += v
	}
	return foldLanes(&sums)
}

func dotBlocksGo(x, y []float64) float64 {
	var sums [sumLanes]float64
	for i, v := range x {
		sums[uint(i)%sumLanes] += float64(v * y[i])
	}
	return foldLanes(&sums)
}

func foldLanes(sums *[sumLanes]float64) float64 {
	for half := sumLanes / 2; half > 0; half /= 2 {
		for k := range half {
			sums[k] += sums[k+half]
		}
	}
	return sums[0]
}
