package sample_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/stattest"
	"github.com/montecarlo/montecarlo/rng"
	"github.com/montecarlo/montecarlo/sample"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
)

var constructions = []sample.Construction{sample.Bridge, sample.Steps, sample.PrincipalComponents}

// linearMap returns a path's mean, and its change with each normal variate as a row.
func linearMap(b sample.Brownian) (mean []float64, rows *mat.Dense) {
	mean, rows = make([]float64, b.Dim()), mat.NewDense(b.Dim(), b.Dim(), nil)
	b.FromNormal(mean, mean)
	for k := range mean {
		row := rows.RawRowView(k)
		row[k] = 1
		b.FromNormal(row, row)
		floats.Sub(row, mean)
	}
	return mean, rows
}

func TestBrownianPathsHaveTheExactCovariance(t *testing.T) {
	r := rng.New(1)
	for _, n := range []int{1, 2, 3, 8, 21} {
		times := make([]float64, n)
		r.FillExp(times)
		floats.CumSum(times, times)
		for _, cov := range []mat.Symmetric{mat.NewDiagDense(1, []float64{0.04}), cov3, mat.NewSymDense(2, []float64{1, 2, 2, 4})} {
			m := cov.SymmetricDim()
			for _, how := range constructions {
				b := must(sample.NewBrownian(times, sample.BrownianOptions{Construction: how, Cov: cov, Start: mean3[:m], Drift: mean3[3-m:]}))
				mean, rows := linearMap(b)
				var got mat.SymDense
				got.SymOuterK(1, rows.T())
				for a := range mean {
					require.InDelta(t, mean3[a%m]+mean3[3-m+a%m]*times[a/m], mean[a], 1e-12)
					for c := range a + 1 {
						require.InDelta(t, times[c/m]*cov.At(a%m, c%m), got.At(a, c), 1e-10, "construction %d, %d × %d", how, n, m)
					}
				}
			}
		}
	}
}

func TestBrownianConstructionsOrderTheirVariates(t *testing.T) {
	times := []float64{1, 2, 3, 4}
	_, rows := linearMap(must(sample.NewBrownian(times, sample.BrownianOptions{})))
	assert.Equal(t, []float64{0.5, 1, 1.5, 2, 0.5, 1, 0.5, 0}, rows.RawMatrix().Data[:8], "the end, then the middle")
	_, rows = linearMap(must(sample.NewBrownian(times, sample.BrownianOptions{Construction: sample.Steps})))
	assert.Equal(t, []float64{0, 1, 1, 1}, rows.RawRowView(1))

	_, rows = linearMap(must(sample.NewBrownian(times, sample.BrownianOptions{Construction: sample.PrincipalComponents})))
	for k := range times { // the eigenvalues of min(i, j) have a closed form
		assert.InEpsilon(t, 0.5/math.Sin(float64(2*k+1)*math.Pi/18), floats.Norm(rows.RawRowView(k), 2), 1e-12)
	}
	_, rows = linearMap(must(sample.NewBrownian(times, sample.BrownianOptions{Construction: sample.PrincipalComponents, Cov: cov3})))
	for k := range 11 {
		assert.GreaterOrEqual(t, floats.Norm(rows.RawRowView(k), 2), floats.Norm(rows.RawRowView(k+1), 2))
	}
}

func TestBrownianPathsFromAGeneratorAndFromPoints(t *testing.T) {
	times := floats.Span(make([]float64, 20), 0.1, 2)
	for _, how := range constructions {
		b := must(sample.NewBrownian(times, sample.BrownianOptions{Construction: how}))
		for _, paths := range [][][]float64{drawPoints(b, 1, 2000), sobolImages(b, 1<<10)} {
			stattest.KS(t, "increment", mapped(paths, func(w []float64) float64 { return w[16] - w[6] }), distuv.UnitNormal.CDF)
		}
	}
}

func TestBrownianRefusals(t *testing.T) {
	one := []float64{1}
	for cause, err := range map[string]error{
		"times is empty":         errorOf(sample.NewBrownian(nil, sample.BrownianOptions{})),
		"times[0] is 0":          errorOf(sample.NewBrownian([]float64{0, 1}, sample.BrownianOptions{})),
		"times[1] is 1, after 1": errorOf(sample.NewBrownian([]float64{1, 1}, sample.BrownianOptions{})),
		"Drift has length 3":     errorOf(sample.NewBrownian(one, sample.BrownianOptions{Drift: mean3})),
		"Start[0] is NaN":        errorOf(sample.NewBrownian(one, sample.BrownianOptions{Start: []float64{math.NaN()}})),
		"Cov is not positive":    errorOf(sample.NewBrownian(one, sample.BrownianOptions{Cov: pairCorrelation(2)})),
		"Construction is 9":      errorOf(sample.NewBrownian(one, sample.BrownianOptions{Construction: 9})),
		"is 2000":                errorOf(sample.NewBrownian(floats.Span(make([]float64, 2000), 1, 2), sample.BrownianOptions{Construction: sample.PrincipalComponents})),
	} {
		assert.ErrorIs(t, err, montecarlo.ErrInvalid, cause)
		assert.ErrorContains(t, err, cause)
	}
}

func BenchmarkBrownian(b *testing.B) {
	times := floats.Span(make([]float64, 252), 1, 252)
	for _, how := range constructions {
		paths, r, w := must(sample.NewBrownian(times, sample.BrownianOptions{Construction: how})), rng.New(1), make([]float64, len(times))
		b.Run(fmt.Sprint("construction ", how), func(b *testing.B) {
			for b.Loop() {
				paths.Sample(r, w)
			}
		})
	}
}
