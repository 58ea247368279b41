// Package special holds the special functions behind distribution functions,
// and the root finders and quadrature that go with them.
//
// Both tails of a distribution keep their relative precision down to the
// smallest float64, and the work is bounded for any parameters. Gonum's
// incomplete beta and gamma functions and their inverses promise neither.
package special
