package integrate

import (
	"cmp"
	"strconv"

	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/qmc"
)

// QMC averages over independently scrambled sets of low-discrepancy points, and
// takes its error from the scatter of their means (Owen, "Scrambled net variance
// for integrals of smooth functions", 1997). The error falls faster than N^−½,
// up to N^−3/2 for a smooth integrand. It does not adapt; [Auto] does.
type QMC struct {
	// Sequence is the kind of points; the zero value is [qmc.KindSobolOwen].
	// The linear scrambles are faster, but on a smooth integrand their means
	// are so far from normal that intervals from a few sets are less sure.
	Sequence qmc.Kind
	// Sets is the least number of sets, from 2; zero means 7, or 15 with a
	// tolerance. But for Halton's, a set is a power of two of points, so there
	// may be up to twice as many, and more if one would exceed 2²⁴ points.
	Sets int
}

func (m QMC) resolve(dim int) (Method, int64, error) {
	m.Sequence = cmp.Or(m.Sequence, qmc.KindSobolOwen)
	switch most := m.Sequence.MaxDim(); {
	case most == 0:
		return nil, 0, pkg.Invalid("QMC.Sequence is %q, want one of package qmc's kinds", m.Sequence)
	case dim > most:
		return nil, 0, pkg.Invalid("box has %d dimensions, want at most %d for QMC.Sequence %s", dim, most, m.Sequence)
	case m.Sets < 0 || m.Sets == 1:
		return nil, 0, pkg.Invalid("QMC.Sets is %d, want 0, or 2 or more", m.Sets)
	}
	return m, int64(max(m.Sets, 2)), nil
}

func (m QMC) design(t *trainer) (rule.Rule, int64, error) {
	r := rule.NewSequence(m.Sequence, t.Left()/cmp.Or(int64(m.Sets), t.Sets(qmcSets)))
	// Where the driver's own evaluations have broken into a budget that is a power
	// of two, one set fewer is better than sets of half the size.
	if m.Sets == 0 && m.Sequence != qmc.KindHalton {
		r = rule.NewSequence(m.Sequence, t.Left()/(t.Sets(qmcSets)-1))
	}
	return r, t.Left() / r.Size, nil
}

const qmcSets = 8

// spare returns how much of a budget can go to other ends without shrinking the
// sets whose number the user chose.
func (m QMC) spare(budget int64) int64 {
	if m.Sets == 0 || m.Sequence == qmc.KindHalton {
		return budget
	}
	return budget - int64(m.Sets)*rule.NewSequence(m.Sequence, budget/int64(m.Sets)).Size
}

func (m QMC) adopt(file *checkpoint.File) Method {
	if _, saved := file.Saved(); m.Sequence == "" {
		kind, _ := strconv.Unquote(saved["Method.Sequence"]) // if there is none, the settings will not match
		m.Sequence = qmc.Kind(kind)
	}
	return m
}
