package integrate

import (
	"bytes"
	"encoding/json"
	"log/slog"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/encode"
)

// resultJSON is a Result with its covariance matrix as a list of rows.
type resultJSON struct {
	montecarlo.Estimate
	Components      []montecarlo.Estimate
	Covariance      rows
	Evals           int64
	Stop            montecarlo.StopReason
	Warnings        montecarlo.Warnings
	History         []Snapshot
	Iterations      []Iteration
	ChiSquarePerDoF float64
	Map             *Map
}

type rows [][]float64

// UnmarshalJSON also takes the empty object that the first release wrote.
func (r *rows) UnmarshalJSON(data []byte) error {
	if bytes.HasPrefix(data, []byte("{")) {
		return nil
	}
	return encode.FromJSON(data, (*[][]float64)(r))
}

func (r Result) forJSON() resultJSON {
	var covariance rows
	if r.Covariance != nil {
		for i := range r.Covariance.SymmetricDim() {
			covariance = append(covariance, mat.Row(nil, i, r.Covariance))
		}
	}
	return resultJSON{r.Estimate, r.Components, covariance, r.Evals, r.Stop, r.Warnings, r.History, r.Iterations, r.ChiSquarePerDoF, r.Map}
}

// MarshalJSON writes every field, with NaN and the infinities as the strings "NaN",
// "Infinity" and "-Infinity". The Map takes up to 1.4 kB an axis; set it to nil to
// leave it out.
func (r Result) MarshalJSON() ([]byte, error) { return encode.JSON(r.forJSON()) }

// UnmarshalJSON reads what MarshalJSON wrote.
func (r *Result) UnmarshalJSON(data []byte) error {
	v := r.forJSON()
	if err := encode.FromJSON(data, &v); err != nil {
		return err
	}
	var covariance *mat.SymDense
	if n := len(v.Covariance); n > 0 {
		if slices.ContainsFunc(v.Covariance, func(row []float64) bool { return len(row) != n }) {
			return pkg.Invalid("Covariance is not square")
		}
		covariance = mat.NewSymDense(n, nil)
		for i, row := range v.Covariance {
			for k, x := range row[:i+1] {
				covariance.SetSym(i, k, x)
			}
		}
	}
	*r = Result{v.Estimate, v.Components, covariance, v.Evals, v.Stop, v.Warnings, v.History, v.Iterations, v.ChiSquarePerDoF, v.Map}
	return nil
}

// LogValue logs the estimates, the evaluations, why the run stopped and its warnings.
func (r Result) LogValue() slog.Value {
	return encode.LogValue(struct {
		montecarlo.Estimate
		Components []montecarlo.Estimate
		Evals      int64
		Stop       montecarlo.StopReason
		Warnings   montecarlo.Warnings
	}{r.Estimate, r.Components, r.Evals, r.Stop, r.Warnings})
}

// mapJSON is a Map's stored form, or nothing for the zero Map.
type mapJSON struct {
	Binary []byte `json:",omitempty"`
}

// MarshalJSON writes an object whose key "Binary" holds the bytes of MarshalBinary.
func (m *Map) MarshalJSON() (_ []byte, err error) {
	var v mapJSON
	if m.domain != nil {
		if v.Binary, err = m.MarshalBinary(); err != nil {
			return nil, err
		}
	}
	return json.Marshal(v)
}

// UnmarshalJSON reads what MarshalJSON wrote.
func (m *Map) UnmarshalJSON(data []byte) error {
	var v mapJSON
	if err := json.Unmarshal(data, &v); err != nil || v.Binary == nil {
		return err
	}
	return m.UnmarshalBinary(v.Binary)
}
