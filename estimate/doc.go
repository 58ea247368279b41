// Package estimate answers questions by simulation and says how far to trust
// the answer.
//
// To run a random trial many times:
//
//   - [Mean] gives the expected value of its outcome, and [Means] those of
//     several outcomes. A [Plan] spreads Mean over machines.
//   - [Probability] gives the chance of an event, and [Conditional] its chance
//     given another, with intervals that hold even at no hits.
//   - [Propagate] gives the whole distribution of a function of uncertain
//     inputs: quantiles, intervals, tail probabilities, a histogram.
//   - [SeriesMean] gives the mean of one long run, whose values depend on each other.
//
// To judge the risks of a function of uncertain inputs:
//
//   - [Rare] gives the chance of a failure, down to 1e-12, and the ways in which it comes.
//   - [Tail] gives the value at risk and the expected shortfall of a loss.
//   - [Sensitivity] says how much of the variance each input causes.
//
// To find the uncertainty of a statistic from the data alone:
//
//   - [Bootstrap] is the first choice. Its [Method] handles time series
//     ([Block], [Stationary]) and the quantiles of small samples ([Smoothed]).
//   - [StudentizedBootstrap] covers better on small, skewed samples, if you can
//     compute a standard error. [TwoSampleBootstrap] compares two groups, and
//     [ParametricBootstrap] draws from a fitted model.
//   - [Jackknife] is cheaper, and gives the error and bias of a smooth statistic.
//
// To test a hypothesis with any statistic:
//
//   - [Test] takes a null hypothesis that you simulate.
//   - [PermutationTest], [PairedTest] and [IndependenceTest] rearrange the data.
//   - [FitTest] judges a distribution whose parameters were fitted to the data.
//
// [Moments] summarises values of your own, and [Combine] pools independent
// estimates of one quantity.
//
// Your functions must take all their randomness from the generator that they
// are given, and must not keep it. Every call keeps the promises listed in
// package [montecarlo].
package estimate
