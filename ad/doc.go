// Package ad finds gradients by reverse-mode automatic differentiation.
//
// Write a log density in terms of [Var] and give it to [Target], which returns
// a [montecarlo.GradTarget]. The function is ordinary Go: it may loop, recurse
// and branch on [Var.Value]. Each call records its operations on a tape, and one
// sweep back along the tape gives the whole gradient. Tapes are reused, so a
// gradient allocates nothing unless your function does.
//
// # Vectors and distributions
//
// An operation on a [Vec] or a [Matrix] is recorded once for all its elements
// and uses vector instructions, so it is several times faster than a loop. [Data]
// makes a constant vector of a slice.
//
// [Normal], [Poisson] and the other families return a [Dist], whose parameters
// may be numbers or vectors, constant or not. [LogProb] sums its log density over
// a vector, [LogProbs] keeps the terms apart, and [LogCDF] and [LogSurvival] serve
// for censored and truncated data.
//
// [Custom] and [Op] add an operation whose derivative you know.
//
// # Mistakes
//
// A value that depends on the function's argument belongs to that call and its
// goroutine. Using it in another call panics with an error that wraps
// [montecarlo.ErrInvalid], and so do lengths that do not match and indices out
// of range. Constants may be shared freely.
//
// An argument outside a function's domain gives NaN, as in package math.
package ad
