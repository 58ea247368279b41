package simd

import (
	"encoding/binary"
	"math"
	"math/bits"
)

//go:generate go run -C asm ./normalquantile -pkg simd -out ../normalquantile_avx_amd64.s -stubs ../normalquantile_avx_amd64.go

const (
	sqrt2Pi = 2.5066282746310002

	// centralSquare is the largest (p − ½)² of the central range, which holds
	// 87% of uniform points.
	centralSquare = 3.0 / 16

	// farTail is the probability at which √(−2 log p) is about 7.25.
	farTail = 3.9e-12
)

// A rational is the coefficients of a numerator and a denominator, highest first.
type rational [2][8]float64

// These come from asm/normalquantile/fit.py. All are positive, so no sum cancels.
var (
	centralRational = rational{
		{
			738.290650877502, 49193.77889008957, 115401.37833491928, 81435.01757663912,
			24048.417847506367, 3326.8791452847613, 213.12880727700744, 5.089415545998544,
		},
		{
			26660.37138609855, 90840.39634255104, 91799.41563645161, 39544.10826510591,
			8364.780966759257, 908.2955583673423, 48.40327744495438, 1,
		},
	}
	tailRational = rational{
		{
			1.1488203941194666e-06, 9.853614245691301e-05, 0.002352191942959199, 0.023530904513241274,
			0.11440975456810727, 0.26961448814474837, 0.25716736478665236, 0.033040704099075585,
		},
		{
			1.3200563337248831e-06, 0.00012219159820808884, 0.0033307693776671583, 0.04015599608400601,
			0.2506533067475224, 0.8443886444153533, 1.4536293876417552, 1,
		},
	}
	farRational = rational{
		{
			3.557951297347295e-11, 1.585278271925338e-08, 1.8927505564829006e-06, 8.877342464726036e-05,
			0.0018828349544862477, 0.01857621636746629, 0.07787024221569111, 0.09377905415834142,
		},
		{
			7.128847711125086e-11, 3.2843699581304556e-08, 4.192667378031047e-06, 0.00021938699807383334,
			0.005493337248575824, 0.0693594092861541, 0.4245964039211661, 1,
		},
	}
)

func (r *rational) at(t float64) float64 {
	// Two short chains in t² run side by side.
	s := t * t
	p, q := &r[0], &r[1]
	num := madd(madd(madd(madd(p[0], s, p[2]), s, p[4]), s, p[6]), t, madd(madd(madd(p[1], s, p[3]), s, p[5]), s, p[7]))
	den := madd(madd(madd(madd(q[0], s, q[2]), s, q[4]), s, q[6]), t, madd(madd(madd(q[1], s, q[3]), s, q[5]), s, q[7]))
	return num / den
}

// NormalQuantile returns the standard normal quantile of p to within about
// three units in the last place, down to the smallest p. It is ∓Inf at 0 and 1,
// and NaN outside them.
//
// Like Wichura's algorithm AS 241 it takes a rational function of (p − ½)² in
// the centre, and of r = √(−2 log p) in the tails. Here the function gives only
// a correction to a leading term, which shrinks its rounding errors.
func NormalQuantile(p float64) float64 {
	q := p - 0.5
	if s := float64(q * q); s <= centralSquare {
		return float64(q * madd(s, centralRational.at(centralSquare-s), sqrt2Pi))
	}
	tail := min(p, 1-p)
	r := math.Sqrt(-2 * Log(tail))
	switch {
	case tail > farTail:
		t := r - 2.25
		return math.Copysign(tailRational.at(t)+t+1.375, q)
	case tail > 0:
		t := r - 7.25
		return math.Copysign(farRational.at(t)+t+6.75, q)
	case tail == 0:
		return math.Copysign(math.Inf(1), q)
	}
	return math.NaN()
}

// quantileChunk is how many values go through both kernels at a time.
const quantileChunk = 512

// FillNormalQuantile sets dst[i] to NormalQuantile(p[i]). The slices may be
// the same.
func FillNormalQuantile(dst, p []float64) {
	dst = dst[:len(p)]
	done := 0
	if len(p) >= 2*Lanes && (active == avx2 || active == avx512) {
		done = len(p) &^ (Lanes - 1)
		normalQuantileVectors(dst[:done], p[:done])
	}
	for i := done; i < len(p); i++ {
		dst[i] = NormalQuantile(p[i])
	}
}

// normalQuantileVectors takes whole vectors. One kernel does the central values
// and marks the others, which are then packed together for a second kernel, so
// that few values pay for a logarithm.
func normalQuantileVectors(dst, p []float64) {
	var (
		tails [quantileChunk + Lanes]float64
		where [quantileChunk]uint16
	)
	for len(p) > 0 {
		size := min(len(p), quantileChunk)
		var marks [quantileChunk / 8]byte
		centralQuantiles(dst, p[:size], marks[:])
		n := 0
		for start := 0; start < size; start += 64 {
			for m := binary.LittleEndian.Uint64(marks[start/8:]); m != 0; m &= m - 1 {
				i := start + bits.TrailingZeros64(m)
				if u := dst[i]; u > farTail && 1-u > farTail {
					tails[n], where[n] = u, uint16(i)
					n++
				} else {
					dst[i] = NormalQuantile(u)
				}
			}
		}
		const padding = 0.01 // any probability in the tail
		*(*[Lanes]float64)(tails[n:]) = [Lanes]float64{padding, padding, padding, padding, padding, padding, padding, padding}
		tailQuantiles(tails[:n+Lanes-1])
		for k, i := range where[:n] {
			dst[i] = tails[k]
		}
		dst, p = dst[size:], p[size:]
	}
}

// IndexOutsideOpenUnit returns the index of the first value that is not
// strictly between 0 and 1, or -1.
func IndexOutsideOpenUnit(p []float64) int {
	for i := 0; i < len(p); {
		i += countInsideVectors(p[i:min(i+maxCall, len(p))])
		for end := min(i+Lanes, len(p)); i < end; i++ {
			if inside := p[i] > 0 && p[i] < 1; !inside {
				return i
			}
		}
	}
	return -1
}
