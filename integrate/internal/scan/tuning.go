package scan

// Positions and distances are in log odds. Where no reason is given, a value was
// chosen by bench/calibration.

// The cost, as one part in so many of the budget.
const (
	mostParts     = 8  // in all, when something has been found
	screenParts   = 16 // for the base point and two points toward each face
	thoroughParts = 32 // for a ladder and a few even points on every line
	finiteParts   = 128
	infiniteParts = 16 // even points are the only way to find a far bump
)

// The lines.
const (
	sampleParts, leastSample, mostSample = 64, 4, 64 // the uniform points that a base is chosen from
	// offCentre keeps a base point off the centre and the origin themselves, where
	// formulas are apt to give 0/0.
	offCentre = 1e-9
	// A ladder has rungs a step apart as far as float64 tells points from a limit of
	// 1. Where mass remains, it goes on with that step to evenDepth, about 1e±39, and
	// then by a ratio.
	rungStep, ladderDepth = 3, 36
	evenDepth, rungRatio  = 90, 1.3
	// Between these depths lie the points that are nearest to a face in a set of a
	// usual size.
	shallow, deep = 6, 12
	// A face is worth a ladder if the integrand is so many times larger there.
	screenRatio         = 2
	leastEven, mostEven = 16, 4096 // points on a line
	evenRange           = 12       // of those on an infinite axis
	// maxEvenDim bounds the dimensions in which peaks and steps are looked for.
	maxEvenDim = 32
	maxRounds  = 64
)

// The ends.
const (
	negligible = 1e-16 // a share of the mass that rounding hides
	faded      = 1e-9  // a share beyond which values that are not finite count as 0
	// fadeResolution is how closely the first such value is located.
	fadeResolution = 0.1
	// leastRate is the slowest decay that is extrapolated, as of x^−0.995.
	leastRate = 0.005
	// At a bounded face the mass decays at rate 1. Below strongRate the face is given
	// a power. In few dimensions, where points are even enough to notice, so is one
	// below weakRate, as with a logarithm; and the power is doubled, so that the
	// integrand falls to 0 there.
	strongRate, weakRate = 0.8, 0.93
	fewDims              = 3
	// These bound the factor by which powers may raise the variance away from the faces.
	mostCost, mostAdaptedCost = 30, 1e12
	// Near the end of float64's digits, the best of the last so many rungs is used.
	doubtfulRungs = 6
	// A corner is singular if its rate falls this far short of the sum of its faces'.
	cornerGap       = 0.5
	leastCornerRate = 0.1
	cornerHeight    = 1e3 // times the base point's, above which a corner is unbounded
	// halfDigits is about where squares of distances are lost beside 1.
	halfDigits = 18
)

// The shape is fitted if the mean square of a line's values is so many times their
// squared mean, and is kept if it divides that by leastGain.
const (
	finiteExcess, infiniteExcess = 100, 10
	leastGain                    = 4
	// The search begins with steps of seven decades, and ignores gains of under 2%.
	firstCompassStep, leastImprovement = 16.0, 0.02
	mostPower                          = 2 / leastRate
)

// Peaks and steps.
const (
	mostFeatures = 8       // of each kind on a line
	resolved     = 0.8     // of a peak's height, that its neighbours must reach
	finestPeak   = 0x1p-30 // beyond which points could round onto a singularity
	finestStep   = 0x1p-20
	leastPeak    = 1e-6 // share of the mass
	mostHole     = 1e-5 // likewise
	leastStep    = 1e-4 // of the jump in mass per unit of log odds, to the mass
	// These are the half-widths, as shares of the axis, below which training could
	// miss a peak in one dimension, and in several.
	narrowAlone, narrow = 1.0 / 500, 1.0 / 200
	// Steps across more axes than this have errors that add up to a normal one, and
	// gradings would make the integrand depend on them all at once.
	mostStepAxes = 3
	// A peak that is never resolved is a singularity, if between these distances from
	// it the integrand falls as a power of at least leastExponent.
	poleNear, poleFar, leastExponent = 1e-7, 1e-4, 0.2
	// The grading about peaks reaches this far, in all; that about each step, less.
	peakReach, stepReach = 1.0 / 8, 1.0 / 64
	// The base point moves several times, to see if a feature stays where it is. It
	// moves by so many half-widths of an axis's narrow peak. On other axes it moves a
	// little for a step, and far enough for a curved ridge to bend away for a peak.
	nudges, peakNudge     = 2, 1.5
	stepNudge, ridgeNudge = 0.03, 0.15
	// A step is still there if the change across it is so many times that beside it, and
	// is a share of the value that rounding cannot explain.
	stepContrast, leastJump = 100, 1e-9
)

// The survey of the faces.
const (
	surveyParts         = 128   // of the budget
	leastRays, mostRays = 3, 16 // toward each face
	rayStep             = 2 * rungStep
	// In more dimensions than this the rays only add to the error; see limitPowers.
	maxUnevenDim = 6
	sameRate     = 1e-3 // a gap between two rates that rounding can explain
)

// The search for modes.
const (
	// maxModeDim bounds the dimensions: in more, a grading on each axis sends too few
	// points to a peak.
	maxModeDim = 6
	// The search has one part in so many of the budget. In two dimensions a normal flank
	// covers 55 times the area within five standard deviations, and in more, far more.
	searchParts, mostSearch = 32, 2048
	// The half-widths, in standard deviations, of the boxes that it searches about a mode.
	nearestSearch, furthestSearch = 10.0, 100.0
	mostClimbs                    = 4
	mostNewtonSteps               = 6
	// Differences are taken over a step in log odds, and once the curvature is known, over
	// one in standard deviations.
	firstDifference, laterDifference = 1e-4, 0.1
	// In standard deviations, a step that ends a climb, and the gap between two modes.
	arrived, apart = 0.5, 6
	// Modes have gradings if one is narrower than this share of the axes, in the geometric
	// mean, and fewer than so many points would fall on it. A grading costs a smooth
	// integrand some accuracy.
	narrowMode, leastHits = 1.0 / 32, 32
	modeReach             = 1.0 / 4
)

// Rounding noise. Over the two steps, a relative error from about 1e-7 to 1e-3 shows,
// and one of the rungs before an irregular one has such an error.
const (
	shortStep, shortestStep = 1e-3, 1e-6
	noiseRungs              = 9
	noiseGap, regularGap    = 0.1, 0.03 // between two rates
)
