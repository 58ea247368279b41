// Package transport finds where an unnormalised density lives, and maps the
// unit cube onto it.
//
// A [Trainer] moves a weighted population from a reference distribution to the
// target, through tempered versions of the target or through nested level sets
// (Del Moral, Doucet and Jasra 2006). At each stage it fits a mixture to the
// population, draws from the mixture, and adds Markov moves where those draws
// serve badly. It never calls the target: its user asks for points and tells
// their values. Before tempering it climbs to the target's peaks, to find those
// that tempering would pass by and to serve budgets that are too small for it.
//
// Each component of the mixture is a triangular map of a standard normal. At its
// simplest that is a normal with a full covariance. Where the points show a
// need, a coordinate's mean gains products of earlier coordinates (curved
// ridges), its scale depends on them (funnels), and a monotone spline reshapes
// its residual (skew) or the radius of all residuals (shells and heavy tails).
// The last fits match the mixture to the target's values rather than to the
// points' moments, which leaves no noise if the target is such a mixture.
//
// A [Map] is the frozen mixture, with heavy-tailed copies of its components and
// a share of the reference. Weighted averages over fresh uniform points are
// unbiased whatever training did, so independent randomised point sets give an
// estimate with Student's error.
//
// Inside the package, points are stored one slice a coordinate, so that the
// work is done by vector kernels. Points that cross its boundary are row-major.
package transport
