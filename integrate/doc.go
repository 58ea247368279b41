// Package integrate estimates integrals over boxes of 1 to thousands of
// dimensions, and means under distributions, with error bars that hold.
//
//	res, err := integrate.Run(ctx, integrate.Func(f), montecarlo.Cube(5, 0, 1), integrate.Options{})
//
// # Choosing a method
//
// Leave the Method nil. That is [Auto], which trains several kinds of rule and
// takes the best, and is usually closer than the others by a factor of ten or
// more. Choose another for these reasons:
//
//   - [HighOrder] and [Transport] are two of Auto's candidates, for smooth
//     integrands and for ones like likelihoods. Each then has the whole budget.
//   - [Plain] is the baseline, with the least overhead. It has an estimate from
//     the second point on, and its error holds for any finite variance.
//   - [QMC] gives low-discrepancy points of your choice, with no training.
//   - [Vegas] is the customary method for peaks, with its χ² and a [Map] to reuse.
//   - [Miser] and [Stratified] stratify, without a trained map.
//   - [Importance] draws from a distribution that you know to resemble the
//     integrand, such as around a peak too narrow to be found by chance.
//
// # Integrands
//
// Every method takes a [Func], a [BatchFunc], a [Vector] or a [BatchVector], and
// infinite limits. [Region] restricts an integrand to part of the box, and
// [Volume] measures such a part. [Substitute] changes variables, and
// [WithControls] adds control variates. [Expect] and [ExpectTarget] take means
// under a distribution. A [LogFunc] is an integrand's logarithm, for values that
// would underflow.
//
// Before a method trains, a short scan along the axes looks for singular faces,
// power tails, odd scales, narrow peaks and steps, and changes variables where it
// finds one. So x^−0.95 on [0, 1] and x^−1.2 on [1, ∞) need no preparation.
//
// # Trusting the result
//
// Use the result's Interval, which allows for the degrees of freedom, and look
// at its Warnings. No method can allow for a feature that no point hits.
//
// # Long runs
//
// Every method can resume from a checkpoint. A [Plan] spreads a run over many
// machines, with the same bits as one machine gives.
package integrate
