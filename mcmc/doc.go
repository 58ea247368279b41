// Package mcmc draws from a density that is known up to a constant, by Markov
// chain Monte Carlo, and judges the draws.
//
// Give [Run] a log density and a starting point, and print the [Result]: a table of
// means, quantiles and diagnostics, followed by any warnings. Limits on parameters
// go in Options.Bounds, and angles in Options.Periodic. If chains settle in minor
// modes, set Options.Search. A density that can only be estimated is a [NoisyFunc].
//
// # Choosing a method
//
// The default is [NUTS] if the target has a gradient, and otherwise
// [AdaptiveMetropolis]. Both learn the target's scales and correlations. Beyond ten
// or twenty parameters a gradient pays. Packages ad and model find it for you, and
// [CheckGradient] tests one that you write. Choose another method for a reason:
//
//   - [Tempering]: the target has several separate modes.
//   - [Gibbs]: you can draw some parameters exactly, given the others.
//   - [Metropolis]: you have a proposal of your own, or want one of [Gaussian],
//     [Uniform], [StudentT], [Levy], [VariableGaussian], [Independence], [AR1],
//     [Reflect], [Mixture] and [FromGonum].
//   - [Slice]: a few loosely related parameters, with hard edges or odd shapes.
//   - [Ensemble]: you are coming from emcee.
//   - [HMC] and [MALA]: you want a set number of gradients for each step.
//   - [Custom]: you have written a [Kernel].
//
// # Other ways to run
//
// Options.TargetESS stops a run when it has enough draws, and [Result.Continue]
// lengthens one. A [Chain] gives draws one at a time and stores none. A [Plan] spreads
// chains over machines. [RunState] samples a discrete state that moves change in
// place, and a [FiniteChain] is given by its transition matrix.
//
// # After sampling
//
// [Result.Generate] simulates from each draw, and [Result.Lookup] finds a parameter by
// name. [LOO], [WAIC] and [Compare] judge models by their predictions. [ReadCSV] and
// [ReadStanCSV] make a Result of draws from elsewhere.
//
// # Diagnostics
//
// [RHat], [ESSBulk], [ESSTail], [MCSEMean] and the rest follow Vehtari, Gelman,
// Simpson, Carpenter and Bürkner (2021), and take draws from any source. No
// diagnostic can see a mode that no chain has visited.
package mcmc
