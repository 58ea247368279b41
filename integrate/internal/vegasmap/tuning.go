package vegasmap

// Where no source is given, a value was chosen by the errors of Vegas and Auto
// in bench/integration.

// Moving the map.
const (
	// densityFloor is the share of an axis's mass that is spread evenly, as in
	// Hesterberg's defensive mixtures (1995).
	densityFloor = 0.02
	// caution is how much more a smoother pays for its degrees of freedom than in
	// an unbiased estimate of risk: noise in a map harms every later point.
	caution = 2
	// The smoothers' penalties run from about a bin's width to the whole axis.
	leastPenalty, penaltyRatio = 0.25, 5
)

// Tempering.
const (
	fairShare   = 0.05 // of a probe, the effective size that needs no tempering
	fairSize    = 16   // and the least such size, for a small probe
	peakedSize  = 8    // the effective size below which an integrand counts as peaked
	temperSteps = 22   // powers that are tried, from √2 down to about a thousandth
)

// Outliers.
const (
	outlierProbe   = 64  // the fewest points among which one can stand out
	outlierFreedom = 5   // degrees of freedom of a variance that rests on one or two points
	outlierRivals  = 3   // points that may reach half its height
	maxOutlierDim  = 16  // beyond which a wrong move costs too much
	stalled        = 0.3 // a gain small enough for a move to the outlier to replace it
	outlierShare   = 0.6 // of each axis's mass, that moves
	outlierWidth   = 0.4 // of that mass, in spacings of the probe's points
)

// Rounds. A size is one part in so many of the budget.
const (
	// MaxRounds bounds the rounds of one map.
	MaxRounds = 24

	leastRound               = 16
	smallParts, smallRound   = 12, 256  // a small budget's rounds are this part, up to this size
	searchParts, searchRound = 16, 4096 // those that find or climb peaks
	firstParts, firstRound   = 4, 512   // a small budget's first
	// A map is still climbing while a round gains this much in the log of the mean
	// square, or this much with tempered values.
	climbingGain, temperedGain = 1, 0.15
)

// The holdout.
const (
	heldLargest, heldOthers = 32, 96
	// A probe of fewer points, whose mass rests on fewer than so many, could have
	// missed a second peak as large as the one that it met.
	undersampledProbe, undersampledHits = 300, 3
)

// The search for a lost hill, chosen by bench/calibration.
const (
	hillPoints   = 16   // of the uniform probe
	hillAnchors  = 128  // points through the map
	sparseWeight = 30   // at which the final points are about as few as the probe's were
	valleyDepth  = 1e-3 // as a share of the lower end
)

// valleyPlaces lie between the two ends. Most must be deep, since a straight line
// may also cut the corner of a single region.
var valleyPlaces = [...]float64{0.25, 0.375, 0.5, 0.625, 0.75}
