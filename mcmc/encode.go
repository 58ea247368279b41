package mcmc

import (
	"log/slog"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/encode"
)

// resultRecord is a Result in JSON and in logs.
type resultRecord struct {
	Names        []string
	Chains       []ChainStats
	Evals        int64
	Stop         montecarlo.StopReason
	Method       string
	Warmup, Thin int
	Draws        int
	Summary      []Summary
	Warnings     montecarlo.Warnings
}

func (r *Result) record() resultRecord {
	v := r.diagnosed()
	return resultRecord{r.Names, r.Chains, r.Evals, r.Stop, r.info.method, r.info.warmup, r.info.thin, r.draws, v.summary, v.warnings}
}

// MarshalJSON writes the fields, the Method's name, the numbers Warmup, Thin and
// Draws, the Summary and the Warnings. It leaves out the draws themselves, which
// WriteCSV writes.
func (r Result) MarshalJSON() ([]byte, error) { return encode.JSON(r.record()) }

// UnmarshalJSON restores what MarshalJSON wrote. The result prints as before, and
// has its Summary and Warnings, but Param and the like give no chains.
func (r *Result) UnmarshalJSON(data []byte) error {
	var v resultRecord
	if err := encode.FromJSON(data, &v); err != nil || string(data) == "null" {
		return pkg.Wrap(err)
	}
	*r = Result{
		Names: v.Names, Chains: v.Chains, Evals: v.Evals, Stop: v.Stop, draws: v.Draws,
		info: runInfo{
			names: slices.Clone(v.Names), method: v.Method, warmup: v.Warmup, thin: v.Thin,
			hamiltonian: slices.Contains([]string{"NUTS", "HMC", "MALA"}, v.Method),
		},
		diagnosis: func() diagnosis { return diagnosis{v.Summary, v.Warnings} },
	}
	return nil
}

// LogValue logs what MarshalJSON writes, with long lists replaced by their lengths.
func (r Result) LogValue() slog.Value { return encode.LogValue(r.record()) }

// MarshalJSON writes NaN and the infinities as strings.
func (s Summary) MarshalJSON() ([]byte, error) { return encode.JSON(s) }

// UnmarshalJSON restores what MarshalJSON wrote.
func (s *Summary) UnmarshalJSON(data []byte) error { return encode.FromJSON(data, s) }

// LogValue logs the fields as a group.
func (s Summary) LogValue() slog.Value { return encode.LogValue(s) }

// MarshalJSON writes NaN and the infinities as strings.
func (s ChainStats) MarshalJSON() ([]byte, error) { return encode.JSON(s) }

// UnmarshalJSON restores what MarshalJSON wrote.
func (s *ChainStats) UnmarshalJSON(data []byte) error { return encode.FromJSON(data, s) }

// LogValue logs the fields as a group.
func (s ChainStats) LogValue() slog.Value { return encode.LogValue(s) }

// MarshalJSON writes NaN and the infinities as strings.
func (t Transition) MarshalJSON() ([]byte, error) { return encode.JSON(t) }

// UnmarshalJSON restores what MarshalJSON wrote.
func (t *Transition) UnmarshalJSON(data []byte) error { return encode.FromJSON(data, t) }
