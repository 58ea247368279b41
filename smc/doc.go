// Package smc computes the evidence of a Bayesian model, and draws from its
// posterior, by sequential Monte Carlo.
//
// [Run] takes a log likelihood and a prior. It moves a population from the prior
// to the posterior through tempered distributions, finding separate modes on the
// way, and fits a mixture to it. It then pushes independent sets of scrambled
// Sobol points through that mixture. The evidence is the mean of their importance
// weights, so it is unbiased however training went, and its standard error comes
// from the scatter of the sets.
//
// [FromChains] does the same for a finished run of package mcmc, starting from its
// draws.
//
// Both keep the promises that are listed in package montecarlo.
//
// # Particle filters
//
// A [Filter] follows the hidden state of a [StateSpace] model, one observation at a
// time. [StateSpace.LogLikelihood] gives the unbiased likelihood that particle MCMC needs.
package smc
