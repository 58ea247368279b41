package optimize

import (
	"cmp"
	"fmt"
	"math"

	"github.com/montecarlo/montecarlo/optimize/internal/field"
)

// A Sequence gives the gains or the widths of a stochastic approximation.
type Sequence interface {
	// At returns the term for step k = 1, 2, …: a finite number, 0 or more.
	At(k int64) float64
}

// SequenceFunc makes a [Sequence] of a function.
type SequenceFunc func(k int64) float64

// At returns f(k).
func (f SequenceFunc) At(k int64) float64 { return f(k) }

// PowerDecay is the [Sequence] Scale/(Offset+k)^Exponent. Gains aₖ converge if
// Σaₖ is infinite and Σaₖ² is not, so for an exponent above ½ and up to 1.
type PowerDecay struct {
	Scale    float64 // zero means 1
	Exponent float64 // zero means 1
	Offset   float64 // tames the first steps
}

// At implements [Sequence].
func (d PowerDecay) At(k int64) float64 {
	return cmp.Or(d.Scale, 1) / math.Pow(d.Offset+float64(k), cmp.Or(d.Exponent, 1))
}

func (d PowerDecay) check() error {
	return cmp.Or(field.NonNegative("PowerDecay.Scale", d.Scale),
		field.NonNegative("PowerDecay.Exponent", d.Exponent), field.NonNegative("PowerDecay.Offset", d.Offset))
}

// LogarithmicDecay is the [Sequence] Scale/ln(1+k)^Exponent. As a gain it falls
// too slowly to settle, but explores.
type LogarithmicDecay struct {
	Scale    float64 // zero means 1
	Exponent float64 // zero means 1
}

// At implements [Sequence].
func (d LogarithmicDecay) At(k int64) float64 {
	return cmp.Or(d.Scale, 1) / math.Pow(math.Log1p(float64(k)), cmp.Or(d.Exponent, 1))
}

func (d LogarithmicDecay) check() error {
	return cmp.Or(field.NonNegative("LogarithmicDecay.Scale", d.Scale), field.NonNegative("LogarithmicDecay.Exponent", d.Exponent))
}

// GeometricDecay is the [Sequence] Scale·Factor^(k−1). As a gain it has a finite
// sum, so the search may stop short. A factor of 1 gives a constant.
type GeometricDecay struct {
	Scale  float64 // zero means 1
	Factor float64 // at most 1; zero means 0.999
}

// At implements [Sequence].
func (d GeometricDecay) At(k int64) float64 {
	return cmp.Or(d.Scale, 1) * math.Pow(cmp.Or(d.Factor, 0.999), float64(k-1))
}

func (d GeometricDecay) check() error {
	return cmp.Or(field.NonNegative("GeometricDecay.Scale", d.Scale), field.Between("GeometricDecay.Factor", d.Factor, 0, 1))
}

func checkSequence(name string, s Sequence) error {
	if err := field.Optional(name, s, "a sequence"); err != nil {
		return err
	}
	if own, ok := s.(interface{ check() error }); ok {
		if err := own.check(); err != nil {
			return fmt.Errorf("in %s: %w", name, err)
		}
	}
	return nil
}
