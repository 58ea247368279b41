// Package montecarlo holds the vocabulary that the library's packages share.
// The work is done in those packages:
//
//   - [github.com/montecarlo/montecarlo/rng]: random number generators.
//   - [github.com/montecarlo/montecarlo/sample]: draws from distributions.
//   - [github.com/montecarlo/montecarlo/qmc]: low-discrepancy points.
//   - [github.com/montecarlo/montecarlo/integrate]: integrals in many dimensions.
//   - [github.com/montecarlo/montecarlo/mcmc]: Markov chains and their diagnostics.
//   - [github.com/montecarlo/montecarlo/model]: Bayesian models with named, constrained parameters.
//   - [github.com/montecarlo/montecarlo/ad]: gradients by automatic differentiation.
//   - [github.com/montecarlo/montecarlo/smc]: the evidence for a model, and particle filters.
//   - [github.com/montecarlo/montecarlo/optimize]: global, constrained, discrete and noisy optimization.
//   - [github.com/montecarlo/montecarlo/estimate]: simulation, rare events, tails, sensitivity, the bootstrap and tests.
//   - [github.com/montecarlo/montecarlo/mcplot]: pictures.
//   - [github.com/montecarlo/montecarlo/progress]: a progress bar.
//
// # What every job promises
//
// Zero values work. Empty options choose good defaults, and a nil Method is
// the best general method that the package has.
//
// The same Seed gives the same bits, for any number of Workers and with or
// without vector instructions. Another architecture, or an amd64 processor that
// lacks fused multiply-add, may round differently. Seed 0 is a seed like any
// other, and there is no global generator.
//
// With Workers 0 or 1, your function is called from one goroutine at a time.
// With more, or [AllCores], it must be safe for concurrent use. If it panics,
// the panic reaches the goroutine that started the job and no worker is left
// behind. With several workers the value is then an error whose text holds the
// original value and stack, and which wraps that value if it was an error.
//
// An estimate comes with an error that covers the truth as often as it claims.
// Where it may not, the result holds a [Warning] and prints it. A result says
// why the job stopped, as a [StopReason], and how many evaluations it used.
//
// Bad input gets an error that wraps [ErrInvalid] or [ErrNotFinite] and names
// the field or the point.
//
// A cancelled job returns promptly, with the result so far and the context's
// error. That is also the way out of a function that can fail: cancel the context
// with a cause ([context.WithCancelCause]) and return anything. A value that is
// returned after the context has ended is dropped, no further call starts, and
// the job's error matches both the cause and the context's error.
//
// Every result goes through encoding/json and back, and logs through log/slog.
// NaN and the infinities are written as the strings "NaN", "Infinity" and
// "-Infinity".
//
// Nothing is allocated per draw, step or evaluation, and memory does not grow
// with the budget, except for the draws that you ask to keep.
//
// A slice passed to your function is lent for that call: do not keep it, and
// do not write to it unless it is the function's destination.
//
// Structs of options and results gain fields over time, so write their
// literals with field names.
package montecarlo
