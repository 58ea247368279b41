package mcmc

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/rng"
)

// A TunableProposal is a proposal of your own whose width warm-up can tune, if
// [Metropolis] or a [Block] has a TargetAcceptance. Each chain keeps its own scale,
// so the proposal needs no state.
type TunableProposal interface {
	montecarlo.Proposal
	// ProposeScaled is Propose with the width multiplied by scale, which is
	// positive. A smaller scale must get more moves accepted.
	ProposeScaled(r *rng.Rand, dst, x []float64, scale float64) (logRatio float64)
}

// Independence proposes a fresh draw from a distribution, wherever the chain is.
// It works well if that is close to the target and has heavier tails.
type Independence struct {
	// Distribution is drawn from. Package sample has several, and its
	// NewIndependent makes one out of univariate ones.
	Distribution montecarlo.Distribution
}

// Validate returns an error unless the proposal is fit for dim coordinates.
func (p Independence) Validate(dim int) error {
	if check.IsNil(p.Distribution) {
		return pkg.Invalid("Independence.Distribution is nil")
	}
	if n := p.Distribution.Dim(); n != dim {
		return pkg.Invalid("Independence.Distribution has %d dimensions for %d coordinates", n, dim)
	}
	return nil
}

// Propose implements [montecarlo.Proposal].
func (p Independence) Propose(r *rng.Rand, dst, x []float64) float64 {
	p.Distribution.Sample(r, dst)
	return p.Distribution.LogProb(x) - p.Distribution.LogProb(dst)
}

// AR1 proposes the autoregressive move Mean + Rho·(x − Mean) + Sigma·z, for a
// standard normal z.
type AR1 struct {
	// Mean is the point that moves are drawn toward. Empty means the origin.
	Mean []float64
	// Rho, from −1 to 1, is how much of the current point is kept: 0 gives
	// independent draws, 1 a random walk, and −1 a reflection through Mean.
	Rho float64
	// Sigma is the standard deviation of the noise. Zero means 1.
	Sigma float64
}

// Validate returns an error unless the proposal is fit for dim coordinates.
func (p AR1) Validate(dim int) error {
	if n := len(p.Mean); n != 0 && n != dim || !check.AllFinite(p.Mean) {
		return pkg.Invalid("AR1.Mean is %v, want %d finite numbers", p.Mean, dim)
	}
	if ok := math.Abs(p.Rho) <= 1; !ok {
		return pkg.Invalid("AR1.Rho is %v, want −1 to 1", p.Rho)
	}
	return checkSize("AR1.Sigma", p.Sigma)
}

// Propose implements [montecarlo.Proposal].
func (p AR1) Propose(r *rng.Rand, dst, x []float64) (logRatio float64) {
	sigma := orOne(p.Sigma)
	for i, v := range x {
		mean := 0.0
		if len(p.Mean) > 0 {
			mean = p.Mean[i]
		}
		forth := r.NormFloat64()
		offset := p.Rho*(v-mean) + sigma*forth
		back := (v - mean - p.Rho*offset) / sigma
		dst[i] = mean + offset
		logRatio += (forth*forth - back*back) / 2
	}
	return logRatio
}

// Reflect keeps a random walk inside a box by folding back whatever crosses a
// face, as a mirror would.
type Reflect struct {
	// Proposal is a Gaussian without a Factor, a Uniform, a StudentT, a Levy, or
	// a Mixture of these: only a step that is as likely as its mirror image stays
	// symmetric when folded. Nil means Gaussian{}.
	Proposal montecarlo.Proposal
	// Box must hold the chain's start. Its limits may be infinite.
	Box montecarlo.Box
}

// Validate returns an error unless the proposal is fit for dim coordinates.
func (p Reflect) Validate(dim int) error {
	if err := p.Box.Validate(); err != nil {
		return fmt.Errorf("mcmc: Reflect.Box: %w", err)
	}
	if p.Box.Dim() != dim {
		return pkg.Invalid("Reflect.Box has %d dimensions for %d coordinates", p.Box.Dim(), dim)
	}
	if p.Proposal == nil {
		return nil
	}
	if err := checkProposal("Reflect.Proposal", p.Proposal, dim); err != nil {
		return err
	}
	if !hasMirrorSymmetry(p.Proposal) {
		return pkg.Invalid("Reflect.Proposal is a %T whose steps are not known to be as likely as their mirror images", p.Proposal)
	}
	return nil
}

// Propose implements [montecarlo.Proposal].
func (p Reflect) Propose(r *rng.Rand, dst, x []float64) float64 { return p.propose(r, dst, x, 1) }

func (p Reflect) propose(r *rng.Rand, dst, x []float64, scale float64) float64 {
	if p.Proposal == nil {
		normalStep(r, dst, x, scale)
	} else {
		proposeScaled(p.Proposal, r, dst, x, scale)
	}
	for i, v := range dst {
		dst[i] = fold(v, p.Box.Lower[i], p.Box.Upper[i])
	}
	return 0
}

// fold reflects x in the two limits until it lies between them.
func fold(x, lower, upper float64) float64 {
	from, toward := lower, 1.0
	switch {
	case lower == upper:
		return lower
	case x > upper:
		from, toward = upper, -1
	case x >= lower:
		return x
	}
	width := upper - lower
	beyond := math.Mod(min(math.Abs(x-from), math.MaxFloat64), 2*width)
	if beyond > width {
		beyond = 2*width - beyond
	}
	return max(lower, min(from+toward*beyond, upper))
}

// Mixture picks one of several proposals at random for each move. The Hastings
// factor is that of the one picked, which leaves the target invariant.
type Mixture struct {
	Proposals []montecarlo.Proposal
	// Weights are the relative chances of the proposals. Empty means equal.
	Weights []float64
}

// Validate returns an error unless the proposal is fit for dim coordinates.
func (m Mixture) Validate(dim int) error {
	if len(m.Proposals) == 0 {
		return pkg.Invalid("Mixture.Proposals is empty")
	}
	if len(m.Weights) > 0 {
		if total := m.total(); len(m.Weights) != len(m.Proposals) || slices.Min(m.Weights) < 0 || total == 0 || !check.Finite(total) {
			return pkg.Invalid("Mixture.Weights is %v, want %d numbers, none negative, with a positive finite sum",
				m.Weights, len(m.Proposals))
		}
	}
	for i, p := range m.Proposals {
		if err := checkProposal(fmt.Sprintf("Mixture.Proposals[%d]", i), p, dim); err != nil {
			return err
		}
	}
	return nil
}

// Propose implements [montecarlo.Proposal].
func (m Mixture) Propose(r *rng.Rand, dst, x []float64) float64 { return m.pick(r).Propose(r, dst, x) }

func (m Mixture) total() (sum float64) {
	for _, w := range m.Weights {
		sum += w
	}
	return sum
}

func (m Mixture) pick(r *rng.Rand) montecarlo.Proposal {
	if len(m.Weights) == 0 {
		return m.Proposals[r.IntN(len(m.Proposals))]
	}
	u, picked := r.Float64()*m.total(), 0
	for i, w := range m.Weights {
		if w > 0 && u >= 0 {
			u, picked = u-w, i
		}
	}
	return m.Proposals[picked]
}

// An MHProposal is the interface of that name in gonum's package samplemv.
type MHProposal interface {
	ConditionalLogProb(x, given []float64) float64
	ConditionalRand(dst, given []float64) []float64
}

// FromGonum adapts a proposal written for gonum's samplemv.
//
// Such a proposal holds its source of random numbers, while here each chain has
// its own. So FromGonum takes a function that builds the proposal on the source
// that it is given. It may be called several times, from any goroutine, and what
// it builds must keep no state but that source.
func FromGonum[P MHProposal](build func(src rand.Source) P) montecarlo.Proposal {
	if build == nil {
		return &gonumProposal{}
	}
	return &gonumProposal{build: func(src rand.Source) MHProposal { return build(src) }}
}

type gonumProposal struct {
	build func(src rand.Source) MHProposal
	idle  sync.Pool // of *borrower
}

// A borrower is a gonum proposal whose source is whichever generator it is lent.
type borrower struct {
	proposal MHProposal
	r        *rng.Rand
}

func (b *borrower) Uint64() uint64 { return b.r.Uint64() }

func (g *gonumProposal) newBorrower() *borrower {
	b := &borrower{r: rng.New(0)} // in case build itself draws
	b.proposal = g.build(b)
	return b
}

func (g *gonumProposal) Validate(int) error {
	if g.build == nil || check.IsNil(g.newBorrower().proposal) {
		return pkg.Invalid("FromGonum was given no proposal")
	}
	return nil
}

func (g *gonumProposal) Propose(r *rng.Rand, dst, x []float64) float64 {
	b, ok := g.idle.Get().(*borrower)
	if !ok {
		b = g.newBorrower()
	}
	defer g.idle.Put(b)
	b.r = r
	copy(dst, b.proposal.ConditionalRand(dst, x))
	return b.proposal.ConditionalLogProb(x, dst) - b.proposal.ConditionalLogProb(dst, x)
}

// checkProposal asks any proposal that has a Validate method whether it is fit.
func checkProposal(field string, p montecarlo.Proposal, dim int) error {
	if check.IsNil(p) {
		return pkg.Invalid("%s is nil", field)
	}
	v, ok := p.(interface{ Validate(dim int) error })
	if !ok {
		return nil
	}
	err := v.Validate(dim)
	if err != nil && !errors.Is(err, montecarlo.ErrInvalid) {
		return fmt.Errorf("mcmc: %w: %s: %w", montecarlo.ErrInvalid, field, err)
	}
	return err
}

// The functions below switch on concrete types. With an interface, a caller's
// type that embeds one of ours and overrides Propose would be taken for it.

// byValue returns the proposal that p points to, if it is one that the switches
// know, and otherwise p.
func byValue(p montecarlo.Proposal) montecarlo.Proposal {
	switch q := p.(type) {
	case *Gaussian:
		return *q
	case *Uniform:
		return *q
	case *StudentT:
		return *q
	case *Levy:
		return *q
	case *VariableGaussian:
		return *q
	case *Reflect:
		return byValue(*q)
	case *Mixture:
		return byValue(*q)
	case Reflect:
		q.Proposal = byValue(q.Proposal)
		return q
	case Mixture:
		q.Proposals = slices.Clone(q.Proposals)
		for i, part := range q.Proposals {
			q.Proposals[i] = byValue(part)
		}
		return q
	}
	return p
}

// isRandomWalk reports whether p is known to add a step that does not depend on the
// point.
func isRandomWalk(p montecarlo.Proposal) bool {
	if m, ok := p.(Mixture); ok {
		return !slices.ContainsFunc(m.Proposals, func(part montecarlo.Proposal) bool { return !isRandomWalk(part) })
	}
	_, gaussian := p.(Gaussian)
	return gaussian || hasMirrorSymmetry(p)
}

func hasMirrorSymmetry(p montecarlo.Proposal) bool {
	switch p := byValue(p).(type) {
	case Gaussian:
		return len(p.Factor) == 0
	case Uniform, StudentT, Levy:
		return true
	case Mixture:
		return !slices.ContainsFunc(p.Proposals, func(part montecarlo.Proposal) bool { return !hasMirrorSymmetry(part) })
	}
	return false
}

// hasWidth reports whether proposeScaled can scale p, or a part of it.
func hasWidth(p montecarlo.Proposal) bool {
	switch p := byValue(p).(type) {
	case Gaussian, Uniform, StudentT, Levy, VariableGaussian, Reflect, TunableProposal:
		return true
	case Mixture:
		return slices.ContainsFunc(p.Proposals, hasWidth)
	}
	return false
}

// proposeScaled is Propose with the width, if p has one, multiplied by scale.
func proposeScaled(p montecarlo.Proposal, r *rng.Rand, dst, x []float64, scale float64) float64 {
	if scale == 1 {
		return p.Propose(r, dst, x)
	}
	switch p := p.(type) {
	case Gaussian:
		p.Sigma = orOne(p.Sigma) * scale
		return p.Propose(r, dst, x)
	case Uniform:
		p.HalfWidth = orOne(p.HalfWidth) * scale
		return p.Propose(r, dst, x)
	case StudentT:
		p.Sigma = orOne(p.Sigma) * scale
		return p.Propose(r, dst, x)
	case Levy:
		p.Sigma = orOne(p.Sigma) * scale
		return p.Propose(r, dst, x)
	case VariableGaussian:
		return p.propose(r, dst, x, scale)
	case Reflect:
		return p.propose(r, dst, x, scale)
	case Mixture:
		return proposeScaled(p.pick(r), r, dst, x, scale)
	case TunableProposal:
		return p.ProposeScaled(r, dst, x, scale)
	}
	return p.Propose(r, dst, x)
}
