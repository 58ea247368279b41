package simd

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

// probabilities are uniform, or spread over the logarithm of either tail.
func probabilities(n int) []float64 {
	p := make([]float64, n)
	for i, w := range randomWords(5, n) {
		u := OpenUnit(w)
		p[i] = []float64{u, u, Exp(-30 * u), 1 - Exp(-30*u), Exp(-700 * u)}[i/700%5]
	}
	return p
}

func TestNormalQuantileKernelsMatchTheTwin(t *testing.T) {
	p := probabilities(20000)
	for i, v := range append([]float64{0.5, farTail, 1 - farTail, 0.5 - math.Sqrt(centralSquare), 0.5 + math.Sqrt(centralSquare)}, awkward...) {
		p[100+37*i] = v
	}
	eachKernelSet(t, func(t *testing.T) {
		checkFill(t, Words(p), func(dst []float64) { FillNormalQuantile(dst, dst) },
			func(w uint64) uint64 { return math.Float64bits(NormalQuantile(math.Float64frombits(w))) })
		apart := make([]float64, len(p))
		FillNormalQuantile(apart, p)
		for i, u := range p {
			assert.Equal(t, math.Float64bits(NormalQuantile(u)), math.Float64bits(apart[i]))
		}
	})
}

func TestNormalQuantileAgainstMpmath(t *testing.T) {
	for _, c := range [][2]float64{
		{5e-324, -38.467405617144344}, {1e-310, -37.663060331949524}, {1e-300, -37.0470962993612},
		{1e-200, -30.20559417957964}, {1e-100, -21.273453560965326}, {1e-50, -14.933337534788489},
		{1e-20, -9.262340089798407}, {1.1102230246251565e-16, -8.209536151601387}, {3.8e-12, -6.845893509689421},
		{4e-12, -6.838547749167049}, {1e-09, -5.9978070150076865}, {1e-06, -4.753424308822899},
		{0.0001, -3.7190164854556804}, {0.001, -3.0902323061678136}, {0.01, -2.326347874040841},
		{0.025, -1.9599639845400543}, {0.0669, -1.499283889521656}, {0.067, -1.4985130678799752},
		{0.1, -1.2815515655446004}, {0.2, -0.8416212335729142}, {0.3, -0.5244005127080408},
		{0.4, -0.2533471031357997}, {0.49, -0.025068908258711057}, {0.49999999999999994, -1.3914582123358836e-16},
		{0.6, 0.2533471031357997}, {0.9, 1.2815515655446006}, {0.975, 1.9599639845400538},
		{0.999999, 4.753424308817087}, {0.9999999999999999, 8.209536151601387},
	} {
		assert.InEpsilon(t, c[1], NormalQuantile(c[0]), 2*0x1p-52, "p = %v", c[0])
	}
	assert.Equal(t, []float64{math.Inf(-1), 0, math.Inf(1)}, []float64{NormalQuantile(0), NormalQuantile(0.5), NormalQuantile(1)})
	for _, p := range []float64{-0.1, 1.1, math.NaN(), math.Inf(1), math.Inf(-1)} {
		assert.True(t, math.IsNaN(NormalQuantile(p)), p)
	}
}

func TestNormalQuantileInvertsErfc(t *testing.T) {
	for _, p := range probabilities(20000) {
		z := NormalQuantile(p)
		// A relative error d in z is one of about z²d in the tail.
		assert.InEpsilon(t, min(p, 1-p), math.Erfc(math.Abs(z)/math.Sqrt2)/2, 4*0x1p-52*(1+z*z), "p = %v", p)
	}
}

func TestIndexOutsideOpenUnit(t *testing.T) {
	eachKernelSet(t, func(t *testing.T) {
		p := probabilities(maxCall + 100)
		p[0], p[1] = 0x1p-1074, 1-0x1p-53
		assert.Equal(t, -1, IndexOutsideOpenUnit(p))
		for _, bad := range []float64{0, 1, -1, 2, math.NaN(), math.Inf(1), math.Inf(-1)} {
			for _, i := range []int{0, 3, 7, 8, 61, maxCall, maxCall + 9, len(p) - 1} {
				p[i] = bad
				assert.Equal(t, i, IndexOutsideOpenUnit(p), bad)
				p[i] = 0.5
			}
		}
	})
}

func BenchmarkFillNormalQuantile(b *testing.B) {
	p, dst := make([]float64, 2048), make([]float64, 2048)
	for i, w := range randomWords(6, len(p)) {
		p[i] = OpenUnit(w)
	}
	for b.Loop() {
		FillNormalQuantile(dst, p)
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(p)), "ns/value")
}
