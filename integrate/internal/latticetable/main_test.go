package main

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTableIsCurrent(t *testing.T) {
	table, err := os.ReadFile("../rule/lattice_table.go")
	require.NoError(t, err)
	for _, n := range slices.Concat(primeSizes(), pilotSizes()) {
		want := fmt.Sprintf("{%d, ", n)
		if n < 1000 {
			want = row(n)
		}
		assert.True(t, strings.Contains(string(table), want), want)
	}
}

// In two dimensions the best lattice of a Fibonacci number of points has the
// Fibonacci number before, or its negative, for its step (Bakhvalov 1959).
func TestFindsFibonacciLattices(t *testing.T) {
	for n, step := range map[int]int{55: 21, 89: 34, 233: 89, 1597: 610} {
		assert.Equal(t, step, build(n)[1])
	}
}
