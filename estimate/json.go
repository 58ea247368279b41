package estimate

import (
	"bytes"
	"cmp"
	"context"
	"log/slog"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/montecarlo/montecarlo/estimate/internal/order"
	"github.com/montecarlo/montecarlo/internal/encode"
	"github.com/montecarlo/montecarlo/internal/moments"
)

// MarshalJSON implements [encoding/json.Marshaler].
func (r Result) MarshalJSON() ([]byte, error) { return encode.JSON(r) }

// UnmarshalJSON implements [encoding/json.Unmarshaler].
func (r *Result) UnmarshalJSON(data []byte) error { return encode.FromJSON(data, r) }

// LogValue implements [slog.LogValuer].
func (r Result) LogValue() slog.Value { return encode.LogValue(r) }

// MarshalJSON implements [encoding/json.Marshaler].
func (r ProbabilityResult) MarshalJSON() ([]byte, error) { return encode.JSON(r) }

// UnmarshalJSON implements [encoding/json.Unmarshaler].
func (r *ProbabilityResult) UnmarshalJSON(data []byte) error { return encode.FromJSON(data, r) }

// LogValue implements [slog.LogValuer].
func (r ProbabilityResult) LogValue() slog.Value { return encode.LogValue(r) }

// MarshalJSON implements [encoding/json.Marshaler].
func (r JackknifeResult) MarshalJSON() ([]byte, error) { return encode.JSON(r) }

// UnmarshalJSON implements [encoding/json.Unmarshaler].
func (r *JackknifeResult) UnmarshalJSON(data []byte) error { return encode.FromJSON(data, r) }

// LogValue implements [slog.LogValuer].
func (r JackknifeResult) LogValue() slog.Value { return encode.LogValue(r) }

// MarshalJSON implements [encoding/json.Marshaler].
func (r SeriesResult) MarshalJSON() ([]byte, error) { return encode.JSON(r) }

// UnmarshalJSON implements [encoding/json.Unmarshaler].
func (r *SeriesResult) UnmarshalJSON(data []byte) error { return encode.FromJSON(data, r) }

// LogValue implements [slog.LogValuer].
func (r SeriesResult) LogValue() slog.Value { return encode.LogValue(r) }

// MarshalJSON implements [encoding/json.Marshaler].
func (r TailResult) MarshalJSON() ([]byte, error) { return encode.JSON(r) }

// UnmarshalJSON implements [encoding/json.Unmarshaler].
func (r *TailResult) UnmarshalJSON(data []byte) error { return encode.FromJSON(data, r) }

// LogValue implements [slog.LogValuer].
func (r TailResult) LogValue() slog.Value { return encode.LogValue(r) }

// MarshalJSON implements [encoding/json.Marshaler].
func (r SensitivityResult) MarshalJSON() ([]byte, error) { return encode.JSON(r) }

// UnmarshalJSON implements [encoding/json.Unmarshaler].
func (r *SensitivityResult) UnmarshalJSON(data []byte) error { return encode.FromJSON(data, r) }

// LogValue implements [slog.LogValuer].
func (r SensitivityResult) LogValue() slog.Value { return encode.LogValue(r) }

// MarshalJSON implements [encoding/json.Marshaler].
func (r RareResult) MarshalJSON() ([]byte, error) { return encode.JSON(r) }

// UnmarshalJSON implements [encoding/json.Unmarshaler].
func (r *RareResult) UnmarshalJSON(data []byte) error { return encode.FromJSON(data, r) }

// LogValue implements [slog.LogValuer].
func (r RareResult) LogValue() slog.Value { return encode.LogValue(r) }

// momentsSummary is what people and other programs read of Moments.
type momentsSummary struct {
	Count                                        int64
	Mean, StdDev, Skewness, ExKurtosis, Min, Max float64
}

type momentsJSON struct {
	momentsSummary
	State []byte
}

func (m Moments) summary() momentsSummary {
	return momentsSummary{m.Count(), m.Mean(), m.StdDev(), m.Skewness(), m.ExKurtosis(), m.Min(), m.Max()}
}

// MarshalJSON gives the statistics by name, and under "State" the bytes of
// MarshalBinary.
func (m Moments) MarshalJSON() ([]byte, error) {
	state, err := m.MarshalBinary()
	if err != nil {
		return nil, err
	}
	return encode.JSON(momentsJSON{m.summary(), state})
}

// UnmarshalJSON restores m exactly, from "State" alone.
func (m *Moments) UnmarshalJSON(data []byte) error {
	var j momentsJSON
	switch err := encode.FromJSON(data, &j); {
	case err != nil:
		return err
	case j.State != nil:
		return m.UnmarshalBinary(j.State)
	case j.Count != 0:
		return pkg.Invalid("the JSON of Moments has no State")
	}
	return nil // null, or the {} that the first release wrote
}

// LogValue implements [slog.LogValuer].
func (m Moments) LogValue() slog.Value { return encode.LogValue(m.summary()) }

type meansJSON struct {
	MeansResult
	Covariance rows
}

// rows is a matrix.
type rows struct{ values [][]float64 }

func (r rows) MarshalJSON() ([]byte, error) { return encode.JSON(r.values) }
func (r rows) LogValue() slog.Value         { return encode.LogValue(r.values) }

func (r *rows) UnmarshalJSON(data []byte) error {
	if bytes.HasPrefix(data, []byte("{")) { // the first release wrote {}
		return nil
	}
	return encode.FromJSON(data, &r.values)
}

func (r MeansResult) withRows() meansJSON {
	j := meansJSON{MeansResult: r}
	for i := 0; r.Covariance != nil && i < r.Covariance.SymmetricDim(); i++ {
		j.Covariance.values = append(j.Covariance.values, mat.Row(nil, i, r.Covariance))
	}
	return j
}

// MarshalJSON gives Covariance as a list of rows.
func (r MeansResult) MarshalJSON() ([]byte, error) { return encode.JSON(r.withRows()) }

// UnmarshalJSON implements [encoding/json.Unmarshaler].
func (r *MeansResult) UnmarshalJSON(data []byte) error {
	j := r.withRows()
	if err := encode.FromJSON(data, &j); err != nil {
		return err
	}
	j.MeansResult.Covariance, j.joint = nil, moments.Joint{}
	if rows, n := j.Covariance.values, len(j.Components); len(rows) > 0 {
		if len(rows) != n || slices.ContainsFunc(rows, func(row []float64) bool { return len(row) != n }) {
			return pkg.Invalid("Covariance is not %d × %d", n, n)
		}
		j.MeansResult.Covariance = mat.NewSymDense(n, slices.Concat(rows...))
	}
	*r = j.MeansResult
	return nil
}

// LogValue implements [slog.LogValuer].
func (r MeansResult) LogValue() slog.Value { return encode.LogValue(r.withRows()) }

// ifSmall returns draws if they are few enough for JSON, and nil if not.
func ifSmall(draws []float64) []float64 {
	if len(draws) > order.Small {
		return nil
	}
	return draws
}

// restore returns the order statistics of a result from JSON: those of its draws
// if it has them, and otherwise its sketch.
func restore(draws []float64, sketch order.Sample) (order.Sample, error) {
	if len(draws) > 0 {
		return sortedCopy(context.Background(), draws)
	}
	if !sketch.IsValid(maxKept) {
		return order.Sample{}, pkg.Invalid("the sorted values are damaged")
	}
	return sketch, nil
}

type propagateJSON struct {
	PropagateResult
	Sorted order.Sample
}

// MarshalJSON takes some kilobytes however many the draws are. If they are over 256,
// "Draws" is null, and "Sorted" holds enough of their order statistics that the
// result which comes back gives every quantile to within half its standard
// error. The usual ones, such as 2.5% and the median, are exact, as is everything
// about an output with at most 256 values. To keep the draws, encode Draws beside it.
func (r PropagateResult) MarshalJSON() ([]byte, error) {
	r.Draws = ifSmall(r.Draws)
	return encode.JSON(propagateJSON{r, r.sorted.Sketch()})
}

// UnmarshalJSON implements [encoding/json.Unmarshaler].
func (r *PropagateResult) UnmarshalJSON(data []byte) (err error) {
	var j propagateJSON
	if err = encode.FromJSON(data, &j); err == nil {
		j.sorted, err = restore(j.Draws, j.Sorted)
	}
	if err == nil {
		*r = j.PropagateResult
	}
	return err
}

// LogValue adds the median and the central 95% interval to the fields.
func (r PropagateResult) LogValue() slog.Value {
	lo, hi := r.Interval(0.95)
	return encode.LogValue(struct {
		PropagateResult
		Median, Lower95, Upper95 float64
	}{r, r.sorted.Quantile(0.5), lo, hi})
}

type bootstrapJSON struct {
	BootstrapResult
	Intervals intervalState
}

// MarshalJSON treats Replicates as [PropagateResult.MarshalJSON] does its draws. The
// result that comes back gives intervals to within half the resampling's error.
func (r BootstrapResult) MarshalJSON() ([]byte, error) {
	r.Replicates = ifSmall(r.Replicates)
	r.ends.Sorted, r.ends.Pivots = r.ends.Sorted.Sketch(), r.ends.Pivots.Sketch()
	return encode.JSON(bootstrapJSON{r, r.ends})
}

// UnmarshalJSON implements [encoding/json.Unmarshaler].
func (r *BootstrapResult) UnmarshalJSON(data []byte) error {
	var j bootstrapJSON
	if err := encode.FromJSON(data, &j); err != nil {
		return err
	}
	j.ends = j.Intervals
	var err, pivotsErr error
	j.ends.Sorted, err = restore(j.Replicates, j.ends.Sorted)
	j.ends.Pivots, pivotsErr = restore(nil, j.ends.Pivots)
	if err = cmp.Or(err, pivotsErr); err == nil {
		*r = j.BootstrapResult
	}
	return err
}

// LogValue adds the 95% interval to the fields.
func (r BootstrapResult) LogValue() slog.Value {
	lo, hi := r.Interval(0.95)
	return encode.LogValue(struct {
		BootstrapResult
		Lower95, Upper95 float64
	}{r, lo, hi})
}

// MarshalJSON gives Null as null if it holds over 256 values. To keep them, encode
// Null beside the result.
func (r TestResult) MarshalJSON() ([]byte, error) {
	r.Null = ifSmall(r.Null)
	return encode.JSON(r)
}

// UnmarshalJSON implements [encoding/json.Unmarshaler].
func (r *TestResult) UnmarshalJSON(data []byte) error { return encode.FromJSON(data, r) }

// LogValue implements [slog.LogValuer].
func (r TestResult) LogValue() slog.Value { return encode.LogValue(r) }
