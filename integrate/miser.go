package integrate

import (
	"cmp"

	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/integrate/internal/stratify"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
)

// Miser halves the box again and again, each time along the axis that best
// separates where the integrand varies from where it does not, and gives the
// parts points by their variance (Press and Farrar, "Recursive stratified
// sampling for multidimensional Monte Carlo integration", 1990). It suits
// integrands with a few localised features that need not line up with the axes.
//
// Unlike the original it grows the whole tree in rounds, reusing each exploring
// point at every later level, and stratifies the final points within each part.
type Miser struct {
	// Explore is the share of the budget, up to 0.5, spent on growing the tree.
	// Zero means 0.2. No more than 2¹⁵ points are spent so.
	Explore float64
}

func (m Miser) resolve(int) (Method, int64, error) {
	if valid := 0 <= m.Explore && m.Explore <= 0.5; !valid {
		return nil, 0, pkg.Invalid("Miser.Explore is %v, want 0 to 0.5", m.Explore)
	}
	m.Explore = cmp.Or(m.Explore, 0.2)
	return m, 4, nil
}

func (m Miser) adopt(file *checkpoint.File) Method {
	checkpoint.Adopt(file, "Method.Explore", &m.Explore)
	return m
}

func (m Miser) design(t *trainer) (rule.Rule, int64, error) {
	exploring := int64(m.Explore * float64(t.Budget))
	if exploring < stratify.LeastExploring {
		return Stratified{}.design(t)
	}
	return stratify.Miser(t.Trainer, exploring)
}
