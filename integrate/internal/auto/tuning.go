package auto

// Where no reason is given, a value was chosen by the errors in bench/integration.

// The final sets.
const (
	// finalSets is few, since the error falls faster with the size of a set than
	// with their number, yet enough for an interval of a fair and steady width.
	finalSets = 8
	// leastSet is the size of a set below which lattices and training do not pay.
	leastSet = 32
)

// Choosing among the candidates.
const (
	// closeEnough is a relative error that is not worth more time to improve on.
	closeEnough = 1e-12
	// goalRate is that of scrambled nets on a smooth integrand (Owen 1997).
	goalRate = 1.5
	// leastLeft is the share of the budget below which training costs more than it
	// is likely to gain.
	leastLeft = 0.45
	// uniformParts bounds the first points to one part in so many of a small budget.
	// More starve the candidates, and fewer leave too many peaks unseen.
	uniformParts = 8
	// sureErrors is how many standard errors apart two pilots must be to disagree.
	sureErrors = 5
)

// The separable map.
const (
	roundParts  = 64   // a round of training is one part in so many of the budget
	climbParts  = 8    // and all rounds at most this, where Transport can take over
	trendPoints = 2048 // that a reflection is fitted to, or 16 an axis
)

// The surrogate.
const (
	maxSurrogateDim, maxSurrogateWidth = 256, 16 // for Auto, since the ranks of components add up
	mostSurrogateValues                = 1 << 18 // that it is fitted to, which bounds memory
	// Its trial is one part in so many of the budget, and enough for a product of
	// smooth factors. It is hopefulTrials times as long while the spread falls as
	// the hopefulSlope power of the evaluations, which a step never lets it.
	trialParts, trialPerAxis    = 24, 40
	hopefulSlope, hopefulTrials = 0.9, 3
	// A small budget's is longer, up to a part of it, since a fit gains so much.
	smallTrial, smallTrialPerAxis, smallTrialParts = 600, 100, 5
	// firstFibres is the evaluations for each axis that give no fit at all.
	firstFibres = 10
	// nearSingularity is the width of a panel that has closed in on one.
	nearSingularity = 0x1p-10
	// acceleration is how much the slope steepens, as it does on a smooth integrand.
	acceleration = 1.3
	// surrogateHandicap is by how much a projection must beat the best forecast,
	// since following it up leaves that fit with few points.
	surrogateHandicap = 4
	// A few points can tell how well it fits only if it gains so much on the spread
	// of uniform points, and its own is within these bounds.
	trustedGain, leastTrusted, mostTrusted = 4, 0.1, 0.5
	// cheapSurrogate is the coefficients that take about as long as making a point.
	cheapSurrogate = 1000
	// With an error below ampleAccuracy and at least so many points, they come in
	// groups: at least groupedSets sets of them, of a size that survives cancellation.
	ampleAccuracy, leastGrouped = 1e-11, 1 << 14
	groupedSets, mostGroupedSet = 32, 1 << 16
	groupedCost                 = 8 // coefficients for each axis, below which groups save no time
	// The final points keep one part in surrogateReserve of the budget.
	surrogateReserve, leastFinal = 5, 96
	surrogatePilot               = 128 // parts
	// The points that check each step.
	checkParts, leastChecks, mostChecks = 512, 16, 96
)

// Transport.
const (
	maxTransportDim, transportPerAxis = 48, 200 // and the least budget for each axis, for Auto
	leastPerAxis                      = 16      // for Transport itself
	transportShare                    = 0.4     // of what is left, for its training
	mostTransportValues               = 1 << 17 // which bounds memory
	mostComponents                    = 16      // each adds to the cost of a point, and more gain little
	transportPilot                    = 64      // parts of the budget
	// An integrand is peaked if uniform points have this relative spread, or only so
	// many of them carry it.
	peakedSpread, peakedPoints = 10, 8
	// Relative spreads of weighted values: that of a close mixture; the least that
	// one could improve on; and one that calls for a mixture in any case.
	closeSpread, fairSpread, wideSpread = 0.6, 0.3, 3
	// climbed is how far above the uniform points' logarithms a search has surely left them.
	climbed = 0.2
	// flatSpread is that of an integrand on which any mixture does harm.
	flatSpread = 0.1
	// The least budgets on which a large gain, and a small one, pay for a second training.
	leastSecondTurn, ampleBudget = 1 << 11, 1 << 15
	// evenGain is a gain over independent points that a mixture seldom matches.
	evenGain = 8
)

// The search for the scale of a logarithm starts from one part in so many of the
// budget, or more of a small one. Tempering takes the cube of the dimension in time.
const (
	locateParts                   = 64
	smallLocateParts, smallLocate = 8, 256
	maxLocateDim                  = 256
)

// Subdivision.
const (
	leastSubdivided = 2048 // points left, below which it gains nothing
	stepRange       = 3    // it is tried unless the best forecast is this far under a step's
	// subdivisionHandicap offsets the caution of the other forecasts.
	subdivisionHandicap = 2
	// It trains on one part in so many of what is left, and its trial on a part of that.
	subdivisionParts, subdivisionTrial = 3, 12
	mostSubdivisionValues              = 1 << 17
	mostPaired                         = 1 << 22 // points in a set, since only whole ones survive cancellation
)

// Pilots.
const (
	smallPilot, largePilot = 110, 36 // their sizes, as parts of the budget
	leastPilot             = 45      // the fewest points that tell anything
	maxPeriodised          = 7       // the most dimensions in which periodising all axes may pay
	// A reflection is tried unless evenly spread points already gain so much over
	// independent ones.
	reflectionGain = 30
	// A reflection is slow, so it must win clearly; and with no fold, any jump
	// between opposite faces will tell in the end.
	reflectionHandicap, unfoldedHandicap = 1.5, 1.1
	promisingRate                        = 0.8 // of a periodised lattice that may yet overtake
)

// Forecasts.
const (
	gaugeQuantile = 0.3 // of the transform's sizes, below those of the low modes
	maxGauged     = 16  // components of a vector that are looked at
	// A wrong choice costs more than a right one gains. So a rate is discounted,
	// and an error is doubled if its variance has only so many degrees of freedom.
	rateDiscount, doubtfulFreedom = 0.1, 30
	leastRate, mostRate           = 0.5, 4
	roughRate                     = 1.4 // a step's error falls at rate 1
)
