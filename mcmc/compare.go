package mcmc

import (
	"cmp"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/encode"
	"github.com/montecarlo/montecarlo/internal/run"
)

// A Comparison ranks models by how well they would predict new data.
type Comparison struct {
	// Models has the best first.
	Models []RankedModel
	// Warnings are those of the scores, each with its model's name.
	Warnings montecarlo.Warnings
}

// A RankedModel is one row of a [Comparison].
type RankedModel struct {
	Name string
	// Difference is ELPD less that of the best model. Its error comes from the paired
	// differences, so it is usually much smaller than that of ELPD. A difference of less
	// than 4, or than twice its error, is little reason to choose.
	Difference, ELPD, EffectiveParams montecarlo.Estimate
}

// Compare ranks named models by their scores, which must come from one method and from the
// same observations in the same order.
func Compare(scores map[string]*Score) (*Comparison, error) {
	names := slices.Sorted(maps.Keys(scores))
	if len(names) < 2 {
		return nil, pkg.Invalid("Compare needs at least two models, and has %d", len(names))
	}
	for _, name := range names {
		switch s, first := scores[name], scores[names[0]]; {
		case s == nil || len(s.Pointwise) == 0:
			return nil, pkg.Invalid("model %q has no score", name)
		case s.Method != first.Method || len(s.Pointwise) != len(first.Pointwise):
			return nil, pkg.Invalid("model %q has the %s of %d observations, and %q has the %s of %d",
				names[0], first.Method, len(first.Pointwise), name, s.Method, len(s.Pointwise))
		}
	}
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(scores[b].ELPD.Value, scores[a].ELPD.Value) })
	c, best := new(Comparison), scores[names[0]].Pointwise
	for _, name := range names {
		s := scores[name]
		difference := sumOfTerms(floats.SubTo(make([]float64, len(best)), s.Pointwise, best))
		c.Models = append(c.Models, RankedModel{name, difference, s.ELPD, s.EffectiveParams})
		for _, w := range s.Warnings {
			c.Warnings = append(c.Warnings, montecarlo.Warning{Kind: w.Kind, Detail: fmt.Sprintf("in %s, %s", name, w.Detail)})
		}
	}
	return c, nil
}

// String returns a table of the models, and any warnings.
func (c Comparison) String() string {
	rows := [][]string{{"", "difference", "se", "ELPD", "se", "parameters"}}
	for _, m := range c.Models {
		row := []string{m.Name}
		for _, v := range []float64{m.Difference.Value, m.Difference.StdErr, m.ELPD.Value, m.ELPD.StdErr, m.EffectiveParams.Value} {
			row = append(row, fmt.Sprintf("%.1f", v))
		}
		rows = append(rows, row)
	}
	return run.Describe(strings.TrimSuffix(tabulate(rows), "\n"), c.Warnings)
}

// MarshalJSON writes NaN and the infinities as strings.
func (c Comparison) MarshalJSON() ([]byte, error) { return encode.JSON(c) }

// UnmarshalJSON restores what MarshalJSON wrote.
func (c *Comparison) UnmarshalJSON(data []byte) error { return encode.FromJSON(data, c) }

// LogValue logs the fields as a group.
func (c Comparison) LogValue() slog.Value { return encode.LogValue(c) }
