package mcmc

import "slices"

// unreachable is the number of steps between states that no path joins.
const unreachable = -1

// Irreducible reports whether every state can be reached from every other.
func (c *FiniteChain) Irreducible() bool {
	return c.States() > 0 && !slices.Contains(c.stepsFrom(0), unreachable) && !slices.Contains(c.stepsTo(0), unreachable)
}

// Period returns the greatest common divisor of the lengths of the paths from a
// state back to itself, or 0 if there is none. All states of an irreducible
// chain have the same period, and if that is 1, every start converges to the
// stationary distribution. Period panics if the state is out of range.
func (c *FiniteChain) Period(state int) int {
	if c.States() == 0 {
		return 0
	}
	out, back := c.stepsFrom(state), c.stepsTo(state)
	returns := func(i int) bool { return out[i] != unreachable && back[i] != unreachable }
	// The length of a cycle is the sum of its edges' detours, each measured
	// against the shortest path (Denardo 1977).
	period := 0
	for i := range out {
		for j := range out {
			if returns(i) && returns(j) && c.leadsTo(i, j) {
				for detour := out[i] + 1 - out[j]; detour != 0; {
					period, detour = detour, period%detour
				}
			}
		}
	}
	return period
}

// closedClassFrom returns, in order, a set of states that start leads to, that
// all lead to each other, and that the chain never leaves.
func (c *FiniteChain) closedClassFrom(start int) []int {
	// Mark all that leads to each candidate in turn. Whatever the last
	// candidate leads to was unmarked before it, and so leads back to it.
	marked, last := slices.Repeat([]int{unreachable}, c.States()), start
	for i, steps := range c.stepsFrom(start) {
		if steps != unreachable && marked[i] == unreachable {
			searchFiniteGraph(marked, i, c.followsFrom)
			last = i
		}
	}
	var class []int
	for i, steps := range c.stepsFrom(last) {
		if steps != unreachable {
			class = append(class, i)
		}
	}
	return class
}

func (c *FiniteChain) leadsTo(i, j int) bool     { return c.p.At(i, j) > 0 }
func (c *FiniteChain) followsFrom(i, j int) bool { return c.p.At(j, i) > 0 }

// stepsFrom returns the fewest steps from s to each state.
func (c *FiniteChain) stepsFrom(s int) []int {
	return searchFiniteGraph(slices.Repeat([]int{unreachable}, c.States()), s, c.leadsTo)
}

// stepsTo returns the fewest steps from each state to s.
func (c *FiniteChain) stepsTo(s int) []int {
	return searchFiniteGraph(slices.Repeat([]int{unreachable}, c.States()), s, c.followsFrom)
}

// searchFiniteGraph searches breadth first from root, through the states whose
// steps are still unreachable, and fills those in.
func searchFiniteGraph(steps []int, root int, edge func(i, j int) bool) []int {
	steps[root] = 0
	for queue := []int{root}; len(queue) > 0; queue = queue[1:] {
		i := queue[0]
		for j := range steps {
			if steps[j] == unreachable && edge(i, j) {
				steps[j] = steps[i] + 1
				queue = append(queue, j)
			}
		}
	}
	return steps
}
