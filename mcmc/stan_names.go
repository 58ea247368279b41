package mcmc

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	elementName     = regexp.MustCompile(`^(.+)\[([1-9]\d{0,8}(?:,[1-9]\d{0,8})*)\]$`)
	stanElementName = regexp.MustCompile(`^([^.]+)\.(\d+(?:\.\d+)*)$`)
	notInStanName   = regexp.MustCompile(`[^\pL\pN_]`)
	stanIdentifier  = regexp.MustCompile(`^\pL`)
)

// A stanColumn is a parameter under the name that Stan would give it.
type stanColumn struct {
	name    string
	param   int
	indices []int // from last to first, which is how Stan orders elements
}

// stanColumns returns the parameters in Stan's order.
func stanColumns(names []string) ([]stanColumn, error) {
	var variables []string
	elements := map[string][]stanColumn{}
	for i, name := range names {
		variable, c := parseElement(name)
		if c.param = i; elements[variable] == nil {
			variables = append(variables, variable)
		}
		elements[variable] = append(elements[variable], c)
	}
	var columns []stanColumn
	taken := map[string]int{}
	for _, variable := range variables {
		group := elements[variable]
		slices.SortStableFunc(group, func(a, b stanColumn) int { return slices.Compare(a.indices, b.indices) })
		whole := isWholeArray(group)
		for _, c := range group {
			if !whole {
				c.name = strings.ReplaceAll(c.name, ".", "_")
			}
			if other, clash := taken[c.name]; clash {
				return nil, pkg.Invalid("%q and %q would both be Stan's %s; rename one with Transform", names[other], names[c.param], c.name)
			}
			taken[c.name], columns = c.param, append(columns, c)
		}
	}
	return columns, nil
}

// parseElement splits a name into one that Stan allows, and any indices.
func parseElement(name string) (variable string, c stanColumn) {
	var indices []string
	if m := elementName.FindStringSubmatch(name); m != nil {
		name, indices = m[1], strings.Split(m[2], ",")
	}
	variable = notInStanName.ReplaceAllString(name, "_")
	if !stanIdentifier.MatchString(variable) {
		variable = "x" + variable
	}
	if strings.HasSuffix(variable, "__") { // which marks the sampler's columns
		variable += "x"
	}
	c.name = strings.Join(append([]string{variable}, indices...), ".")
	for _, index := range slices.Backward(indices) {
		n, _ := strconv.Atoi(index) // it has at most nine digits
		c.indices = append(c.indices, n)
	}
	return variable, c
}

// isWholeArray reports whether different elements fill an array whose indices start at 1.
func isWholeArray(elements []stanColumn) bool {
	shape := make([]int, len(elements[0].indices))
	for _, e := range elements {
		if len(e.indices) != len(shape) {
			return false
		}
		for k, index := range e.indices {
			shape[k] = max(shape[k], index)
		}
	}
	size := 1.0
	for _, n := range shape {
		size *= float64(n)
	}
	return size == float64(len(elements))
}

// fromStanName turns a.1.2 into a[1,2].
func fromStanName(name string) string {
	if m := stanElementName.FindStringSubmatch(name); m != nil {
		return m[1] + "[" + strings.ReplaceAll(m[2], ".", ",") + "]"
	}
	return name
}
