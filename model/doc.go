// Package model turns a Bayesian model, written as one Go function, into a target
// for package mcmc.
//
// The function declares each parameter with a name, a [Constraint] and a prior,
// computes with them by package ad, and says how the data depend on them:
//
//	m, err := model.New(func(s *model.Scope) {
//		mean := s.Scalar("mean", model.Real, ad.Normal(0, 10))
//		sd := s.Scalar("sd", model.Positive, ad.HalfNormal(5))
//		s.Observe(y, ad.Normal(mean, sd))
//	})
//
// [Model.Sample] then runs NUTS, and returns the draws under those names. Chains
// move on a free scale, where every point satisfies the constraints. The package
// maps that scale to yours, adds the Jacobians and finds the gradient.
//
// The function runs once for every gradient, so prepare the data outside it. It
// may loop and branch, but it must declare the same parameters in the same order
// every time, and must not keep the [Scope] or any value from package ad.
package model
