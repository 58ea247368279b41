package auto

import (
	"math"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/integrate/internal/train"
	"github.com/montecarlo/montecarlo/internal/numeric"
)

// A forecaster predicts the error of a rule's large sets from one small set.
//
// Along a lattice, the discrete Fourier transform sorts the integrand's modes
// into as many classes as there are points, and the class of 0 is the error.
// For a digital sequence the Walsh transform does the same (Hickernell and
// Jiménez Rugama, "Reliable adaptive cubature using digital sequences", 2016).
// The few classes that hold a low mode are large; the rest are like the error.
// So a lower quantile of them gauges it far more steadily than the scatter of
// a few sets would, and the same quantile for a subset gives its rate of decay.
type forecaster struct {
	ffts     map[int]*fourier.FFT
	values   []float64
	sizes    []float64
	spectrum []complex128
}

// A gauge is what a pilot of some size showed.
type gauge struct {
	size    float64
	err     float64 // relative
	rate    float64 // the power of the size by which the error falls
	freedom float64 // of the variance of its values
}

// at returns the error to expect of a set of the given size.
func (g gauge) at(size int64) float64 {
	if g.size == 0 { // with no pilot, expect what independent points give
		return 1 / math.Sqrt(float64(size))
	}
	return (1 + doubtfulFreedom/max(g.freedom, 1)) * g.err * math.Pow(g.size/float64(size), max(g.rate-rateDiscount, leastRate))
}

// rateFrom returns the rate of decay since a smaller set.
func (g gauge) rateFrom(small gauge) float64 {
	return min(max(train.ZeroIfNaN(math.Log(small.err/g.err)/math.Log(g.size/small.size)), leastRate), mostRate)
}

func (f *forecaster) gauge(l rule.Layout, p train.Probe) gauge {
	// Every ninth point of a lattice is one too, as a net's first eighth is a net.
	n, thinning, stride := len(p.Values)/p.Width, 9, 9
	if l == rule.Sequence {
		thinning, stride = 8, 1
	}
	fine, coarse := 0.0, 0.0
	for c := 0; c < p.Width; c += (p.Width-1)/maxGauged + 1 {
		if scale := p.MeanSize(c); scale > 0 {
			fine = math.Hypot(fine, f.level(l, p.Values[c:], n, p.Width, scale))
			coarse = math.Hypot(coarse, f.level(l, p.Values[c:], n/thinning, stride*p.Width, scale))
		}
	}
	g := gauge{size: float64(n), err: fine, freedom: train.Freedom(p.Moments().Component(0))}
	g.rate = g.rateFrom(gauge{size: float64(n / thinning), err: coarse})
	return g
}

// level returns the typical size of the transform of n values, a stride apart.
func (f *forecaster) level(l rule.Layout, values []float64, n, stride int, scale float64) float64 {
	f.values, f.sizes = train.Resized(f.values, n), f.sizes[:0]
	for i := range f.values {
		f.values[i] = values[i*stride] / scale
	}
	if l == rule.Sequence {
		walsh(f.values)
		for i := 1; i+1 < n; i += 2 { // in pairs, to be like complex coefficients
			f.sizes = append(f.sizes, (f.values[i]*f.values[i]+f.values[i+1]*f.values[i+1])/2)
		}
	} else {
		if f.ffts == nil {
			f.ffts = map[int]*fourier.FFT{}
		}
		if f.ffts[n] == nil {
			f.ffts[n] = fourier.NewFFT(n)
		}
		f.spectrum = f.ffts[n].Coefficients(train.Resized(f.spectrum, n/2+1), f.values)
		for _, c := range f.spectrum[1:] {
			f.sizes = append(f.sizes, real(c)*real(c)+imag(c)*imag(c))
		}
	}
	// For noise, the squares are exponential, and this is their mean.
	return math.Sqrt(numeric.Select(f.sizes, int(gaugeQuantile*float64(len(f.sizes))))/-math.Log(1-gaugeQuantile)) / float64(n)
}

// walsh replaces a power of two of values by their Walsh–Hadamard transform.
func walsh(v []float64) {
	for span := 1; span < len(v); span *= 2 {
		for start := 0; start < len(v); start += 2 * span {
			a, b := v[start:][:span], v[start+span:][:span]
			for i, x := range a {
				a[i], b[i] = x+b[i], x-b[i]
			}
		}
	}
}

// rough reports whether a step along an axis could be what limits a rule. The
// error would then fall as 1/N, and the values would vary by more than jitter
// adds to their error. With no pilot, it could.
func (g gauge) rough(uniform train.Probe) bool {
	exact := g.size > 0 && g.err < 1e-12
	return (g.rate < roughRate && !exact || uniform.Terraced()) && uniform.RelativeSpread() > 1e-4
}
