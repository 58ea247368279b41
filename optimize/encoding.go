package optimize

import (
	"log/slog"

	"github.com/montecarlo/montecarlo/internal/encode"
)

// MarshalJSON writes NaN and the infinities as "NaN", "Infinity" and "-Infinity".
func (r Result) MarshalJSON() ([]byte, error) { return encode.JSON(r) }

// UnmarshalJSON reads what MarshalJSON writes.
func (r *Result) UnmarshalJSON(data []byte) error { return encode.FromJSON(data, r) }

// LogValue implements [slog.LogValuer].
func (r Result) LogValue() slog.Value { return encode.LogValue(r) }

// MarshalJSON writes NaN and the infinities as "NaN", "Infinity" and "-Infinity".
func (r DiscreteResult[S]) MarshalJSON() ([]byte, error) { return encode.JSON(r) }

// UnmarshalJSON reads what MarshalJSON writes.
func (r *DiscreteResult[S]) UnmarshalJSON(data []byte) error { return encode.FromJSON(data, r) }

// LogValue implements [slog.LogValuer].
func (r DiscreteResult[S]) LogValue() slog.Value { return encode.LogValue(r) }

// MarshalJSON writes NaN and the infinities as "NaN", "Infinity" and "-Infinity".
func (r NoisyResult) MarshalJSON() ([]byte, error) { return encode.JSON(r) }

// UnmarshalJSON reads what MarshalJSON writes.
func (r *NoisyResult) UnmarshalJSON(data []byte) error { return encode.FromJSON(data, r) }

// LogValue implements [slog.LogValuer].
func (r NoisyResult) LogValue() slog.Value { return encode.LogValue(r) }

// MarshalJSON writes NaN and the infinities as "NaN", "Infinity" and "-Infinity".
func (r RootResult) MarshalJSON() ([]byte, error) { return encode.JSON(r) }

// UnmarshalJSON reads what MarshalJSON writes.
func (r *RootResult) UnmarshalJSON(data []byte) error { return encode.FromJSON(data, r) }

// LogValue implements [slog.LogValuer].
func (r RootResult) LogValue() slog.Value { return encode.LogValue(r) }

// MarshalJSON writes NaN and the infinities as "NaN", "Infinity" and "-Infinity".
func (r SampleAverageResult) MarshalJSON() ([]byte, error) { return encode.JSON(r) }

// UnmarshalJSON reads what MarshalJSON writes.
func (r *SampleAverageResult) UnmarshalJSON(data []byte) error { return encode.FromJSON(data, r) }

// LogValue implements [slog.LogValuer].
func (r SampleAverageResult) LogValue() slog.Value { return encode.LogValue(r) }

// MarshalJSON writes NaN and the infinities as "NaN", "Infinity" and "-Infinity".
func (p TracePoint) MarshalJSON() ([]byte, error) { return encode.JSON(p) }

// UnmarshalJSON reads what MarshalJSON writes.
func (p *TracePoint) UnmarshalJSON(data []byte) error { return encode.FromJSON(data, p) }

// LogValue implements [slog.LogValuer].
func (p TracePoint) LogValue() slog.Value { return encode.LogValue(p) }
