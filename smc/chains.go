package smc

import (
	"context"
	"fmt"
	"hash/crc32"
	"math"
	"slices"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
	"github.com/montecarlo/montecarlo/internal/moments"
)

var chainsFormat = checkpoint.Format{Kind: "smc.FromChains", Layout: 1, Revision: 1}

const ifTransformed = "; if they come from a Model's Sample or from Transform, pass the result's Untransformed()"

// Chains are draws from a posterior. An *mcmc.Result is one.
type Chains interface {
	// Dim returns the number of parameters.
	Dim() int
	// Param returns the draws of parameter i, one slice a chain.
	Param(i int) [][]float64
}

// FromChains returns the log of the integral of a target, given draws from it.
// That is the evidence if the target is the likelihood times the prior, with all
// their constant factors, which a sampler does not need.
//
// It fits a mixture to the draws, refines it, and goes on as [Run] does. So the
// standard error does not depend on how well the chains mixed, but a mode that
// none of them found is likely to be missed. The integral is over the bounds of
// an mcmc run, unless Options gives others. MaxEvals counts calls of the target,
// which are its likelihood as far as the result is concerned.
//
// A Model of package model is a target on its free scale, so give it with the
// Untransformed() of what its Sample returned.
func FromChains(ctx context.Context, target montecarlo.Target, chains Chains, opt Options) (*Result, error) {
	switch {
	case check.IsNil(target):
		return nil, pkg.Invalid("target is nil")
	case check.IsNil(chains):
		return nil, pkg.Invalid("chains is nil")
	}
	if t, ok := target.(interface{ Dim() int }); ok && t.Dim() != chains.Dim() {
		return nil, pkg.Invalid("the target has %d parameters and the chains have %d%s", t.Dim(), chains.Dim(), ifTransformed)
	}
	if c, ok := chains.(interface{ Bounds() montecarlo.Box }); ok && len(opt.Bounds.Lower)+len(opt.Bounds.Upper) == 0 {
		opt.Bounds = c.Bounds()
	}
	if c, ok := chains.(interface{ Periodic() []int }); ok && opt.Periodic == nil {
		opt.Periodic = c.Periodic()
	}
	if c, ok := chains.(interface{ ParamName(i int) string }); ok && opt.Names == nil {
		for i := range chains.Dim() {
			opt.Names = append(opt.Names, c.ParamName(i))
		}
	}
	j := &job{opt: opt, dim: chains.Dim(), name: "the target", logLike: target.LogProb}
	return j.run(ctx, chainsFormat, func(settings checkpoint.Settings) error {
		start, err := pickDraws(chains, int(min(j.opt.MaxEvals/8, int64(2000+200*j.dim))))
		if err != nil {
			return err
		}
		box := j.opt.Bounds
		if box.Dim() == 0 {
			box = montecarlo.Cube(j.dim, math.Inf(-1), math.Inf(1))
		}
		for x := range slices.Chunk(start.x, j.dim) {
			if !check.AllFinite(x) || !box.Contains(x) {
				return pkg.Invalid("the chains hold the draw %v, which is not finite or is outside Bounds", x)
			}
		}
		settings.Add("Chains", crc32.ChecksumIEEE(fmt.Appendf(nil, "%x", start.x[:min(len(start.x), 256)])))
		if j.chart, err = newChart(start.x, box, &j.opt); err != nil {
			return err
		}
		start.enter(j.chart)
		j.start = start
		return nil
	})
}

// startingDraws are some of the chains' draws.
type startingDraws struct {
	x       []float64 // row-major
	logProb []float64 // as the chains recorded it, if they did
	repeats float64   // how many are worth an independent one
}

// pickDraws returns at most most draws, evenly spaced along the chains.
func pickDraws(chains Chains, most int) (*startingDraws, error) {
	dim, first, total := chains.Dim(), chains.Param(0), 0
	for _, chain := range first {
		total += len(chain)
	}
	if least := 2*dim + 16; total < least {
		return nil, pkg.Invalid("the chains hold %d draws, want at least %d", total, least)
	}
	stride := (total + most - 1) / most
	pick := func(chains [][]float64) (picked []float64) {
		if !slices.EqualFunc(chains, first, func(a, b []float64) bool { return len(a) == len(b) }) {
			return nil
		}
		next := 0
		for _, chain := range chains {
			for ; next < len(chain); next += stride {
				picked = append(picked, chain[next])
			}
			next -= len(chain)
		}
		return picked
	}
	s := &startingDraws{x: make([]float64, (total+stride-1)/stride*dim)}
	for j := range dim {
		column := pick(chains.Param(j))
		if column == nil {
			return nil, pkg.Invalid("parameters 0 and %d have chains of different lengths", j)
		}
		var spread, steps moments.Moments
		for i, v := range column {
			s.x[i*dim+j] = v
			spread.Add(v)
			steps.Add(v - column[max(i-1, 0)])
		}
		// The autocorrelation time of an autoregression with these steps.
		if ratio := spread.StdDev() / steps.StdDev(); ratio > 0 {
			s.repeats += max(4*ratio*ratio-1, 1) / float64(dim)
		}
	}
	if c, ok := chains.(interface{ LogProb() [][]float64 }); ok {
		s.logProb = pick(c.LogProb())
	}
	return s, nil
}

// enter replaces the draws with their coordinates, and drops any on a limit.
func (s *startingDraws) enter(c chart) {
	dim, kept, x := len(c), 0, make([]float64, len(c))
	for i := range len(s.x) / dim {
		y := s.x[kept*dim : (kept+1)*dim]
		if c.toCoordinates(y, s.x[i*dim:]); check.Finite(c.toParameters(x, y)) {
			if s.logProb != nil {
				s.logProb[kept] = s.logProb[i]
			}
			kept++
		}
	}
	s.x = s.x[:kept*dim]
}

// verify returns an error if the target's values at the draws show that they are
// not its own. A constant difference is the factors that the sampler left out.
func (s *startingDraws) verify(values []float64) error {
	const slack = 0.05 // for a target that is computed to a tolerance
	var differences moments.Moments
	zeros := 0
	for i, value := range values {
		if math.IsInf(value, -1) {
			zeros++
		} else if s.logProb != nil {
			differences.Add(value - s.logProb[i])
		}
	}
	switch {
	case 2*zeros >= len(values):
		return pkg.Invalid("the target is -Inf at %d of %d draws of the chains", zeros, len(values))
	case differences.StdDev() > slack:
		return pkg.Invalid("the target is not the density that the chains sampled: at their draws the two logarithms differ by %.3g to %.3g%s",
			differences.Min(), differences.Max(), ifTransformed)
	}
	return nil
}
