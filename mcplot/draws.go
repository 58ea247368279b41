package mcplot

import (
	"fmt"

	"github.com/montecarlo/montecarlo/internal/check"
	"github.com/montecarlo/montecarlo/mcmc"
)

// Draws are the parameters of a run. An *[mcmc.Result] is one, as is an *smc.Result,
// and [Params] makes one from slices of your own. Any other type can name its
// parameters with a method ParamName(i int) string.
type Draws interface {
	// Dim returns the number of parameters.
	Dim() int
	// Param returns the draws of parameter i, one slice a chain.
	Param(i int) [][]float64
}

// A Param is the draws of one quantity, one slice a chain.
type Param struct {
	Name   string
	Chains [][]float64
}

// Params are [Draws] from any source, such as [mcmc.Result.Derive].
type Params []Param

// Dim returns len(p).
func (p Params) Dim() int { return len(p) }

// Param returns p[i].Chains.
func (p Params) Param(i int) [][]float64 { return p[i].Chains }

// choose returns the numbered parameters, or all if there are no numbers.
func choose(d Draws, numbers []int, most int) (Params, error) {
	if check.IsNil(d) || d.Dim() < 1 {
		return nil, pkg.Invalid("there are no draws")
	}
	n := len(numbers)
	if n == 0 {
		n = d.Dim()
	}
	if n > most {
		return nil, pkg.Invalid("there are %d parameters, want at most %d: give the numbers of those to draw", n, most)
	}
	params := make(Params, n)
	for k := range params {
		i := k
		if len(numbers) > 0 {
			i = numbers[k]
		}
		if i < 0 || i >= d.Dim() {
			return nil, pkg.Invalid("there is no parameter %d among %d", i, d.Dim())
		}
		params[k] = Param{nameOf(d, i), d.Param(i)}
		if err := params[k].check(); err != nil {
			return nil, err
		}
	}
	return params, nil
}

func nameOf(d Draws, i int) string {
	name := ""
	switch d := d.(type) {
	case Params:
		name = d[i].Name
	case *mcmc.Result:
		if i < len(d.Names) {
			name = d.Names[i]
		}
	case interface{ ParamName(i int) string }:
		name = d.ParamName(i)
	}
	if name == "" {
		return coordinate(i)
	}
	return name
}

func coordinate(i int) string { return fmt.Sprintf("x[%d]", i) }

func (p Param) check() error {
	if len(p.Chains) == 0 {
		return pkg.Invalid("%s has no chains", p.Name)
	}
	for i, chain := range p.Chains {
		if err := checkValues(fmt.Sprintf("chain %d of %s", i+1, p.Name), chain); err != nil {
			return err
		}
	}
	return nil
}
