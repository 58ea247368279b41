package auto

import (
	"math"
	"slices"

	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/integrate/internal/train"
	"github.com/montecarlo/montecarlo/integrate/internal/vegasmap"
	"github.com/montecarlo/montecarlo/qmc"
)

// A separable map for k peaks in d dimensions has kᵈ peaks of its own. It wastes
// nearly all its points, and training is apt to let go of true ones. So Auto
// splits such an integrand into the terms of a [rule.Mixture], as it finds the need.

// A term is part of the integrand, with its map in training.
type term struct {
	vegasmap.Adapter
	kernel     rule.Kernel // a density: flat for the background, and before a fit
	sizes      []float64   // the mean magnitudes of its last probe's values
	neglects   []rule.HeldOut
	background bool // its kernel stays flat
	choice     choice
}

// An explorer trains the terms' maps, and is then their Fit.
type explorer struct {
	t          *Search
	size       int64 // of a round
	most       int   // terms, not counting a background
	terms      []*term
	holdout    vegasmap.Holdout
	background float64 // the importance of the background, when it was found
}

// separable is the candidate that trains a map for each axis, as VEGAS does, and
// chooses by pilots which points to pass through it.
type separable struct{}

func (separable) Fit(t *Search) (Fit, error) {
	e := &explorer{t: t, size: vegasmap.UsualRound(t.Trainer, roundParts), most: 1, terms: []*term{{}}}
	if t.Dim <= rule.LatticeDim { // every term needs some rounds, and a lattice in every set
		e.most = int(min(maxTerms, t.Budget/t.FinalSets/(4*leastSet), t.Budget/termCost))
	}
	if err := e.explore(); err != nil {
		return nil, err
	}
	s, m := selector{t: t, terms: int64(len(e.terms))}, e.mixture()
	for i, p := range e.terms {
		p.choice = s.choose(choice{spline: p.Spline, order: p.Ranking(t.Dim), mixture: m, term: i}, p.Peaked)
	}
	return e, s.err
}

func (e *explorer) explore() error {
	if err := e.settle(); err != nil {
		return err
	}
	switch neglected, p := e.check(), e.terms[0]; {
	case neglected == nil:
	case e.canTrain() && p.kernel.Mean != nil:
		e.addBackground(neglected)
		if err := e.settle(); err != nil {
			return err
		}
		e.check()
	case len(e.terms) == 1:
		p.neglects = e.holdout.Backtrack(&p.Adapter)
	}
	return nil
}

func (e *explorer) canTrain() bool { return e.most > 1 && e.t.Used()+3*e.size <= e.t.Budget/2 }

// settle trains the terms in turn until none wants more.
func (e *explorer) settle() error {
	t := e.t
	usual := min(max(t.Budget/16, 2*e.size), 6*e.size) + e.size
	for busy := true; busy; {
		busy = false
		size, m := e.terms[0].RoundSize(t.Trainer, e.size)/int64(min(len(e.terms), 3)), e.mixture()
		// Each term's share depends on all the kernels, so they settle together.
		unsettled := slices.ContainsFunc(e.terms, func(p *term) bool { return p.Climbing() })
		for i, p := range e.terms {
			spent := t.Used() + size
			if p.Wants(t.Trainer, spent, usual*int64(3*len(e.terms)-1)/2) || unsettled && p.Rounds < vegasmap.MaxRounds && spent <= t.Budget/2 {
				r := rule.Rule{Layout: rule.Sequence, Kind: qmc.KindSobol, Size: size, Spline: p.Spline, Mixture: m, Term: i}
				if err := e.train(p, &r); err != nil {
					return err
				}
				busy = true
			}
		}
	}
	return nil
}

// train gives a term one round, and splits it if it has several peaks.
func (e *explorer) train(p *term, r *rule.Rule) error {
	seen, err := e.t.Probe(r)
	if err != nil {
		return err
	}
	if e.t.Uniform.U == nil {
		e.t.Uniform, e.holdout = seen.Head(max(2048, 16*e.t.Dim)), vegasmap.NewHoldout(seen)
	}
	p.sizes = seen.MeanSizes()
	p.Weigh(seen)
	if e.most > 1 {
		c := newCloud(r.Spline, seen.U, p.Masses)
		if !p.background && train.Kish(c.weights) >= leastCloud {
			p.kernel = c.kernel()
		}
		if len(e.terms) < e.most && e.canTrain() && !p.background {
			if halves, found := c.halves(); found {
				m := rule.Mixture{halves[0].kernel(), halves[1].kernel()}
				p.kernel = m[0]
				e.terms = append(e.terms, &term{Adapter: p.Split(m, seen.U), kernel: m[1], sizes: p.sizes})
				return nil
			}
		}
	}
	p.Move(seen.U)
	return nil
}

// mixture returns the kernels, or nil if there is one term. They count by their
// terms' sizes only once those are known: a term that has yet to climb its peak
// would be swallowed by the others.
func (e *explorer) mixture() rule.Mixture {
	if len(e.terms) == 1 {
		return nil
	}
	known := !slices.ContainsFunc(e.terms, func(p *term) bool { return p.Climbing() && !p.background })
	m := make(rule.Mixture, len(e.terms))
	for i, p := range e.terms {
		if m[i] = p.kernel; p.background {
			m[i].LogHeight = math.Log(min(max(e.background, leastImportance), 1))
		} else if known {
			m[i].LogHeight += math.Log(max(e.importance(p), leastImportance))
		}
	}
	return m
}

// importance returns p's share of the integral of the magnitudes.
func (e *explorer) importance(p *term) (share float64) {
	for c, size := range p.sizes {
		share += train.ZeroIfNaN(size / e.magnitude(c))
	}
	return share / float64(len(p.sizes))
}

func (e *explorer) magnitude(c int) (total float64) {
	for _, p := range e.terms {
		total += p.sizes[c]
	}
	return total
}

// check checks each map against the holdout. If more variance is hidden than
// was seen, it returns the mass of each component that the maps neglect.
func (e *explorer) check() (neglected []float64) {
	m := e.mixture()
	for i, p := range e.terms {
		p.neglects = e.holdout.Neglected(&rule.Rule{Spline: p.Spline, Mixture: m, Term: i}, p.Seen)
	}
	masses, found := make([]float64, e.t.Width), false
	for c := range masses {
		hidden, visible := 0.0, 0.0
		for _, p := range e.terms {
			if p.Rounds == 0 { // a background that the budget left untrained
				continue
			}
			mass, spread := rule.Unseen(p.neglects, p.Seen[c], c)
			masses[c], hidden, visible = masses[c]+mass, math.Hypot(hidden, spread), math.Hypot(visible, p.Seen[c].Spread)
		}
		found = found || hidden > visible
	}
	if !found {
		return nil
	}
	return masses
}

// addBackground adds a term with a flat kernel, which takes over wherever the
// others are small. Those train again, on what it leaves them.
func (e *explorer) addBackground(sizes []float64) {
	for _, p := range e.terms {
		p.Unsettle()
	}
	p := &term{sizes: sizes, background: true}
	e.terms = append(e.terms, p)
	e.background = e.importance(p)
}

// Rule returns the final rule, which shares a set of at most size points among
// the terms, with more for those whose errors are larger.
func (e *explorer) Rule(size int64) rule.Rule {
	r := e.rule(size)
	r.Undersampled = e.holdout.Undersampled && r.Weighted()
	return r
}

// Forecast adds the terms' errors, as if they shared a set evenly.
func (e *explorer) Forecast(size int64) (err float64) {
	for _, p := range e.terms {
		err = math.Hypot(err, e.importance(p)*p.choice.gauge.at(size/int64(len(e.terms))))
	}
	return err
}

func (e *explorer) rule(size int64) rule.Rule {
	if p := e.terms[0]; len(e.terms) == 1 {
		r := p.choice.rule(rule.NewLattice, size)
		if p.choice.spline == p.Spline {
			r.Holdout, r.HasMap, r.Map = p.neglects, p.Spline != nil, p.Spline
		}
		// Periodising varies the weights, which has the same effect as jitter.
		if c := p.choice; c.fold == digital || c.fold != periodised && c.gauge.rough(e.t.Uniform) {
			r.Jitter = 1 + p.choice.order[0]
		}
		return r
	}
	n, total := float64(len(e.terms)), 0.0
	claims := make([]float64, len(e.terms))
	for i, p := range e.terms {
		claims[i] = math.Pow(e.importance(p)*p.choice.gauge.at(size/int64(len(e.terms))), 2.0/3)
		total += claims[i]
	}
	r, left, smallest := rule.Rule{Layout: rule.Lattice}, 1.0, int64(rule.LeastLattice)
	for i, p := range e.terms {
		share := 1 / n
		if total > 0 && !math.IsInf(total, 0) {
			share = evenShare/n + (1-evenShare)*claims[i]/total
		}
		// What one term's lattice leaves unused goes to the later ones.
		spare := size - r.Size - smallest*int64(len(e.terms)-i)
		r.Terms = append(r.Terms, p.choice.rule(rule.NewLattice, smallest+int64(float64(spare)*min(share/left, 1))))
		r.Size, left = r.Size+r.Terms[i].Size, left-share
		for _, w := range p.neglects {
			w.Weight /= share
			r.Holdout = append(r.Holdout, w)
		}
	}
	return r
}
