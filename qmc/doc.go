// Package qmc provides low-discrepancy points: points of the unit cube that
// cover it more evenly than random ones, so that averages over them converge
// faster. To integrate with them and get an error bar, use package integrate.
//
// # Choosing a sequence
//
//   - [NewSobol] is the first choice. Take a power of two of points, from the
//     first on: other counts, and skipping or thinning, lose much of the gain.
//   - [NewSobolOwen] has the same variance, and errors that are closer to
//     normal. Use it for an interval from a few independent scrambles.
//   - [NewHalton] has no preferred count, and suits few dimensions.
//   - [NewNiederreiter] is of much the same quality as Sobol's sequence, and
//     gives GSL's points.
//   - [LatinHypercube] spreads a fixed, small number of points over each axis.
//
// Scramble, by passing a generator, unless you must reproduce another program's
// points. Each scrambled point is uniform and strictly inside the cube, so
// averages are unbiased and quantile functions stay finite. Unscrambled
// sequences start at the origin.
//
// Points are stored row-major: coordinate j of point i is at index i*dim + j.
// [ToBox], [ToNormal] and [ToQuantiles] move them out of the unit cube, and
// [CenteredDiscrepancy] measures how even they are.
//
// The points are frozen: the same generator state gives the same bits in every
// release and on every architecture.
package qmc
