// Package optimize seeks global optima by random search: of functions of real
// and integer coordinates, of discrete structures, and of noisy functions.
//
// # Functions on a box
//
// [Minimize] and [Maximize] need only the function's values. Start with the zero
// [Options], whose method is [Auto]: it is quick on easy functions and thorough
// on hard ones. It uses its whole budget unless you set a Target, a tolerance or
// some Patience. Name another method when you know more:
//
//   - [CMAES] for one broad basin that is ill-conditioned, rotated or not smooth.
//   - [DifferentialEvolution] for rough functions, and for costly
//     ones with many Workers, since it evaluates a whole generation at once. So do
//     [Genetic], [ParticleSwarm], [BeeColony] and [CrossEntropy].
//   - [Anneal] for moves or a [Schedule] of your own, or to follow a textbook
//     exactly. [TsallisAnneal] and [SimplexAnneal] are variants.
//   - [RandomSearch] as a baseline.
//
// A local search checks the best point before the end, and the result has a
// warning if it could not settle there. Limits may be infinite, and coordinates
// may be integers or range over many decades. Constraints go in
// [Options.Inequalities] and [Options.Equalities].
//
// For a function that runs elsewhere, a [Search] hands out points and is told their
// values. [Custom] plugs in a method of your own.
//
// # Discrete structures
//
//   - [AnnealState] is the first choice when a small move can report its own
//     change of cost, as in a tour or a knapsack. It shares the schedules of [Anneal].
//   - [Evolve] is a genetic algorithm for any genome that can only be scored whole.
//     [Bits], [Reals] and [Permutations] breed the usual kinds.
//   - [AntTour] and [AntPath] build routes through a matrix of costs.
//
// # Noisy functions
//
// These work on the mean of a function that takes a generator. Do not give such
// a function to Minimize, which would return its luckiest value.
//
//   - [MinimizeNoisy] follows noisy gradients to a local minimum: your own with
//     [RobbinsMonro], or those that [KieferWolfowitz], [RandomDirections] and
//     [SPSA] estimate. [FindRoot] seeks a zero in the same way.
//   - [SampleAverage] fixes the random scenarios and searches their average with any
//     [Method]. It can search globally, and bounds the distance from the optimum.
//
// # What a result means
//
// No search can prove that it has found the global optimum: if that matters, see
// whether several seeds agree.
package optimize
