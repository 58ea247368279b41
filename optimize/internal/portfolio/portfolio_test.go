package portfolio

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/testfunc"
	"github.com/montecarlo/montecarlo/optimize/internal/search"
	"github.com/montecarlo/montecarlo/optimize/internal/searchtest"
)

func TestEveryMemberGetsItsShareWhenNoneGains(t *testing.T) {
	const budget = 200_000
	s := searchtest.New(t, testfunc.Booth, montecarlo.Cube(2, -10, 10), search.Rules{MaxEvals: budget})
	p, used := New(s).(*portfolio), make([]float64, len(members))
	for !s.Over() {
		before, evals := slices.Clone(p.usage), s.Evals
		p.Step()
		for i := range used {
			if p.usage[i] != before[i] {
				used[i] += float64(s.Evals-evals) / budget
			}
		}
	}
	for i, q := range quotas {
		assert.InEpsilon(t, q.weight/quotas[0].weight, used[i]/used[0], 0.1)
	}
}
