package transport

import (
	"math"

	"github.com/montecarlo/montecarlo/internal/simd"
)

// A potential is the negative log density, with its first two derivatives, of
// the law that a spline should give its values. Zero stands for the standard
// normal, and d for the log of the length of a normal in d dimensions.
type potential int

func (d potential) at(y float64) (value, slope, bend float64) {
	if d == 0 {
		return y * y / 2, y, 1
	}
	squared := simd.Exp(2 * y)
	return squared/2 - float64(d)*y, squared - float64(d), 2 * squared
}

// moments returns roughly the mean and the deviation of the law.
func (d potential) moments() (mean, deviation float64) {
	if d == 0 {
		return 0, 1
	}
	return simd.Log(float64(d)-0.7) / 2, 1 / math.Sqrt(2*float64(d)-1.4)
}

// fitSpline returns the spline of greatest likelihood that carries the weighted
// values x to the law, which is a convex problem (Parno and Marzouk 2018). The
// gain is in mean log likelihood over the identity, less what a fit to noise
// would gain. The spline is nil unless the gain is clear.
func fitSpline(x, w []float64, ess float64, law potential, s *Scratch) (h *spline, gain float64) {
	const fewest = 60 // effective points
	if ess < fewest {
		return nil, 0
	}
	defer s.release(s.mark())
	standard, mean, deviation := standardise(x, w, s)
	if law == 0 && looksNormal(standard, w, ess, s) {
		return nil, 0
	}
	x, w = bin(standard, w, s)
	simd.ScaleShift(x, x, deviation, mean)
	if h = throughQuantiles(x, w, ess, law, s); h == nil {
		return nil, 0
	}
	for i, v := range x {
		value, _, _ := law.at(v)
		gain += w[i] * value
	}
	gain -= h.maximiseLikelihood(x, w, 1/ess, law, s)
	if gain -= 1.5 * float64(len(h.knots)) / ess; gain > 0 {
		return h, gain
	}
	return nil, 0
}

// looksNormal is the test of Jarque and Bera, at about the 1% level.
func looksNormal(standard, w []float64, ess float64, s *Scratch) bool {
	defer s.release(s.mark())
	squares := s.vector(len(w))
	simd.Mul(squares, standard, standard)
	skew, excess := meanOfProduct(w, squares, standard, s), meanOfProduct(w, squares, squares, s)-3
	return ess*(skew*skew/6+excess*excess/24) < 9
}

// bin lends some tens of weighted points, in order, that stand for many
// standardised ones. They lie closer in probability towards the tails.
func bin(standard, w []float64, s *Scratch) (means, weights []float64) {
	const cells, heaviest = 512, 1.0 / 48
	sums, masses := s.zeros(cells), s.zeros(cells)
	for i, v := range standard {
		if cell := int((1 + v/(1+math.Abs(v))) * (cells / 2)); uint(cell) < cells {
			sums[cell] += w[i] * v
			masses[cell] += w[i]
		}
	}
	means, weights = sums[:0], masses[:0]
	var sum, mass, below float64
	for cell := range cells {
		sum, mass = sum+sums[cell], mass+masses[cell]
		if mass > 1e-9 && (mass >= min(heaviest, below/3, (1-below-mass)/3) || cell == cells-1) {
			means, weights = append(means, sum/mass), append(weights, mass)
			below += mass
			sum, mass = 0, 0
		}
	}
	return means, weights
}

// throughQuantiles returns a first spline for ordered points, with knots at
// their quantiles, or nil if too few of those differ.
func throughQuantiles(x, w []float64, ess float64, law potential, s *Scratch) *spline {
	count := 5
	for n := 300.0; n < ess && count < 13; n *= 3 {
		count += 2
	}
	reach := -simd.NormalQuantile(max(4/ess, 0.002))
	mean, deviation := law.moments()
	knots, values := s.vector(count)[:0], s.vector(count)[:0]
	i, below := 0, 0.0
	for k := range count {
		z := reach * (2*float64(k)/float64(count-1) - 1)
		for p := normalCDF(z); i < len(x)-1 && below+w[i] < p; i++ {
			below += w[i]
		}
		if i < len(x) && (len(knots) == 0 || x[i] > knots[len(knots)-1]) {
			knots, values = append(knots, x[i]), append(values, mean+deviation*z)
		}
	}
	if len(knots) < 3 {
		return nil
	}
	slopes := s.vector(len(knots))
	for k := range slopes {
		before, after := max(k-1, 0), min(k+1, len(knots)-1)
		slopes[k] = (values[after] - values[before]) / (knots[after] - knots[before])
	}
	return newSpline(knots, slopes, values[len(knots)/2])
}

// loss returns the mean negative log likelihood of the points.
func (h *spline) loss(x, w []float64, law potential) (loss float64) {
	for i, v := range x {
		y, slope, _ := h.at(v)
		value, _, _ := law.at(y)
		loss += w[i] * (value - simd.Log(slope))
	}
	return loss
}

// maximiseLikelihood adjusts h by Newton's method and returns its loss. Each
// slope is drawn towards its first value with the weight of one point, prior.
func (h *spline) maximiseLikelihood(x, w []float64, prior float64, law potential, s *Scratch) float64 {
	m, n := len(h.knots), len(x)
	ofValue, ofSlope := h.sensitivities(x, s)
	ofValue = append(append(s.list(m + 1)[:0], ofValue...), s.filled(n, 1)) // the last parameter is h.middle
	first, step := s.clone(h.slopes), s.vector(m+1)
	pull, stiffness, push, barrier := s.vector(n), s.vector(n), s.vector(n), s.vector(n)
	for range 12 {
		before := s.mark()
		for i, v := range x {
			y, slope, _ := h.at(v)
			_, up, bend := law.at(y)
			pull[i], stiffness[i], push[i], barrier[i] = w[i]*up, w[i]*bend, w[i]/slope, w[i]/(slope*slope)
		}
		hessian, fromSlopes := gram(ofValue, stiffness, s), gram(ofSlope, barrier, s)
		step[m] = -simd.Sum(pull)
		for k, slope := range h.slopes {
			step[k] = simd.Dot(push, ofSlope[k]) - simd.Dot(pull, ofValue[k]) + prior*(1/slope-1/first[k])
			simd.Add(hessian[k], fromSlopes[k][:k+1], hessian[k])
			hessian[k][k] += prior / (slope * slope)
		}
		cholesky(hessian, 1e-12)
		solveLower(hessian, step)
		decrement := simd.Dot(step, step)
		solveUpper(hessian, step)
		s.release(before)
		if !(decrement > prior/10) {
			break
		}
		length := 1 / (1 + math.Sqrt(decrement))
		for k, slope := range h.slopes {
			if step[k] < 0 {
				length = min(length, -0.7*slope/step[k])
			}
		}
		simd.AddScaled(h.slopes, step[:m], length)
		h.middle += length * step[m]
		h.tabulate()
	}
	return h.loss(x, w, law)
}
