package mcmc

import (
	"fmt"
	"iter"
	"slices"
	"strings"
)

// Elements returns the names of a vector's n elements: name[1], name[2] and so on.
func Elements(name string, n int) []string {
	names := make([]string, max(n, 0))
	for i := range names {
		names[i] = fmt.Sprintf("%s[%d]", name, i+1)
	}
	return names
}

// vectorOf returns what comes before a name's brackets, or all of it.
func vectorOf(name string) string {
	vector, _, _ := strings.Cut(name, "[")
	return vector
}

// Indices returns the indices of the named parameters, for Param, for a draw, or for a
// picture. A name that no parameter has stands for the elements of a vector or a matrix:
// "a" for a[1], a[2] and so on.
func (r *Result) Indices(names ...string) ([]int, error) {
	var indices []int
	for _, name := range names {
		if i := slices.Index(r.info.names, name); i >= 0 {
			indices = append(indices, i)
			continue
		}
		before := len(indices)
		for i, have := range r.info.names {
			if vectorOf(have) == name {
				indices = append(indices, i)
			}
		}
		if len(indices) == before {
			var vectors []string
			for _, have := range r.info.names {
				vectors = append(vectors, vectorOf(have))
			}
			return nil, pkg.Invalid("no parameter is named %q; there are %s", name, abridge(slices.Compact(vectors)))
		}
	}
	return indices, nil
}

// Lookup returns the draws of the parameter with the given name, as Param does.
func (r *Result) Lookup(name string) ([][]float64, error) {
	indices, err := r.Indices(name)
	switch {
	case err != nil:
		return nil, err
	case len(r.chains) == 0:
		return nil, errNoChains
	case len(indices) > 1:
		return nil, pkg.Invalid("%q has %d elements; name one, such as %s, or use Select", name, len(indices), r.info.names[indices[0]])
	}
	return r.Param(indices[0]), nil
}

// Select returns a result that holds only the parameters that [Result.Indices] gives for
// the names, in that order. It shares r's draws, and cannot be continued.
func (r *Result) Select(names ...string) (*Result, error) {
	indices, err := r.Indices(names...)
	switch {
	case err != nil:
		return nil, err
	case len(r.chains) == 0:
		return nil, errNoChains
	case len(names) == 0:
		return nil, pkg.Invalid("no parameters are selected")
	}
	info, chains := r.info, slices.Clone(r.chains)
	info.names = pick(info.names, indices)
	if err := checkNames(info.names, len(indices)); err != nil {
		return nil, err
	}
	if info.bounds != nil {
		info.bounds = pick(info.bounds, indices)
	}
	for k := range chains {
		chains[k].params = pick(chains[k].params, indices)
	}
	return newResult(info, chains, r.Evals, r.Stop), nil
}

func pick[T any](all []T, indices []int) []T {
	picked := make([]T, len(indices))
	for k, i := range indices {
		picked[k] = all[i]
	}
	return picked
}

// A Draw is one point of a chain.
type Draw struct {
	// Chain and Iteration count from 1, as in warnings, pictures and files.
	Chain, Iteration int
	// X holds the parameters. It is overwritten by the next draw.
	X       []float64
	LogProb float64
}

// All returns an iterator over the draws, chain by chain.
func (r *Result) All() iter.Seq[Draw] {
	return func(yield func(Draw) bool) {
		x := make([]float64, r.Dim())
		for k := range r.chains {
			c := &r.chains[k]
			for t := range r.draws {
				if !yield(Draw{k + 1, t + 1, c.draw(x, t), c.logProb[t]}) {
					return
				}
			}
		}
	}
}
