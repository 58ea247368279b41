package diagnostics

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
)

// Autocorrelation returns the autocorrelation of x at every lag.
func Autocorrelation(x []float64) []float64 {
	row := centred(x)
	if row == nil {
		return slices.Repeat([]float64{math.NaN()}, len(x))
	}
	rho := autocovarianceByFFT([][]float64{row})
	variance := rho[0]
	for lag := range rho {
		rho[lag] /= variance
	}
	return rho
}

const (
	// A chain that mixes well needs only its first few lags, and up to directLags a
	// dot product for each is cheaper than a transform.
	directLags = 128
	// A transform takes ten numbers of memory for each of a row's. Rows longer than
	// longestFFT have their far lags interpolated from those of the means of runs of
	// coarsening draws, which smooths them over at most 1/32 of the lag.
	longestFFT, coarsening = 1 << 17, 4
)

// autocovariance gives the autocovariances of centred rows, averaged over them.
type autocovariance struct {
	rows   [][]float64
	halted func() bool
	known  []float64 // by lag
	coarse *autocovariance
}

// at returns the autocovariance at one lag, or NaN once halted.
func (c *autocovariance) at(lag int) float64 {
	switch n := len(c.rows[0]); {
	case lag < len(c.known):
	case lag >= n:
		return 0
	case c.halted():
		return math.NaN()
	case lag < directLags:
		for len(c.known) <= lag {
			c.addLags(min(max(len(c.known), 1), 16))
		}
	case n <= longestFFT:
		c.known = autocovarianceByFFT(c.rows)
	default:
		if c.coarse == nil {
			c.coarse = &autocovariance{rows: coarsen(c.rows), halted: c.halted}
		}
		share := float64(lag%coarsening) / coarsening
		if share == 0 {
			return c.coarse.at(lag / coarsening)
		}
		return (1-share)*c.coarse.at(lag/coarsening) + share*c.coarse.at(lag/coarsening+1)
	}
	return c.known[lag]
}

// addLags finds the next few lags together, on pieces that stay in the cache.
func (c *autocovariance) addLags(count int) {
	const piece = 2048
	n, first := len(c.rows[0]), len(c.known)
	c.known = append(c.known, make([]float64, count)...)
	for _, row := range c.rows {
		for from := 0; from < n; from += piece {
			for lag := first; lag < len(c.known) && from+lag < n; lag++ {
				to := min(from+piece, n-lag)
				c.known[lag] += floats.Dot(row[from:to], row[from+lag:to+lag])
			}
		}
	}
	floats.Scale(1/(float64(n)*float64(len(c.rows))), c.known[first:])
}

func coarsen(rows [][]float64) [][]float64 {
	coarse := make([][]float64, len(rows))
	for k, row := range rows {
		coarse[k] = make([]float64, len(row)/coarsening)
		for t, x := range row[:len(coarse[k])*coarsening] {
			coarse[k][t/coarsening] += x / coarsening
		}
	}
	return coarse
}

// autocovarianceByFFT returns the autocovariance of centred rows at every lag,
// averaged over the rows. It is the inverse transform of their mean power
// spectrum; padding to twice the length keeps the ends from wrapping round.
func autocovarianceByFFT(rows [][]float64) []float64 {
	n := len(rows[0])
	size := smoothFFTLength(2 * n)
	fft := fourier.NewFFT(size)
	padded := make([]float64, size)
	spectrum, power := make([]complex128, size/2+1), make([]complex128, size/2+1)
	for _, row := range rows {
		copy(padded, row)
		for k, c := range fft.Coefficients(spectrum, padded) {
			power[k] += complex(real(c)*real(c)+imag(c)*imag(c), 0)
		}
	}
	covariance := fft.Sequence(padded, power)[:n:n]
	floats.Scale(1/(float64(size)*float64(n)*float64(len(rows))), covariance)
	return covariance
}

// smoothFFTLength returns the least length from n up that is 4, 5 or 6 times a
// power of two. The transform takes quadratic time in any large prime factor.
func smoothFFTLength(n int) int {
	for unit := 1; ; unit *= 2 {
		for factor := 4; factor <= 6; factor++ {
			if factor*unit >= n {
				return factor * unit
			}
		}
	}
}
