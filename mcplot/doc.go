// Package mcplot draws the pictures by which Monte Carlo runs are judged.
//
//   - Have the chains mixed? [Trace], [Rank], [Autocorrelation] and [Energy].
//   - What do the draws look like? [Histogram], [Forest], [Corner] and [CornerWith].
//   - Does the model reproduce the data? [Predictive].
//   - How fast does an integral converge, and where did it look? [Convergence]
//     and [VegasGrid].
//   - Which inputs matter? [Tornado].
//   - How even are the points? [Points].
//   - How did a search go? [Annealing] and [Tour].
//
// Each picture is a [Figure] of gonum plots, which you may restyle and add to
// before you save it as PNG, SVG or PDF. Long runs are summarised first, so a
// million draws make a small file.
//
// No other package of the library imports this one, so programs that do not
// draw do not link gonum/plot.
package mcplot
