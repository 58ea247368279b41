package tensortrain

// These were chosen on the standard and further families of bench/integration.

// Target is the mean relative error at which a fit is finished. Sampling the
// residual then brings the integral's error near to rounding.
const Target = 1e-11

// Limits on the size of a surrogate.
const (
	maxRank   = 128
	maxPanels = 1024 // on an axis; none is split once there are half as many
)

// Where the nodes lie.
const (
	// The gap at a face is about gapShare of its panel, so that a singularity
	// does not swamp the polynomial, and widestGap at most, so that few steps
	// hide in it.
	gapShare, widestGap = 0x1p-7, 0x1p-12
	// interiorSpacings is the narrowest panel away from the faces, in spacings of
	// the numbers there. A point is then unlikely to hit a singularity exactly.
	interiorSpacings = 0x1p20
)

// How much a step does, in terms of the error that the last one left.
const (
	// pivotShare of it makes a pivot worth its fibres, and keeps it from being so
	// small that later rows are magnified.
	pivotShare = 0.03
	// leastPivot is a residual that rounding alone could not leave.
	leastPivot = 1e-13
	// lookAhead of it is left in the panels. They are refined early, since that
	// costs the square of the rank.
	lookAhead = 0.1
	// trimShare of the panels' tolerance is spent on dropping coefficients.
	trimShare = 0.1
	// planRange is how far below the worst panel's error the others must wait, so
	// that the last evaluations go where they matter.
	planRange = 1e-3
	// ranksPerPivot makes the ranks grow geometrically, so that steps are few.
	ranksPerPivot = 6
	// A step that changes nothing tightens the next by idleFactor, up to maxIdle times.
	idleFactor, maxIdle = 0.1, 3
)

// How the error is measured.
const (
	checkShare = 64 // of the evaluations so far, one in so many is spent on a check
	keptPoints = 16 // of the worst, from step to step
	rankBatch  = 256
	// surprise is the ratio to its estimate at which an error shows a missed feature.
	surprise = 8
	// regression is the ratio of two spreads that is more than their noise.
	regression = 8
	// Below a spread of closeFit, a check sees too few points to find the worst of
	// the residual, whose true spread may be spreadRange times as large.
	closeFit, spreadRange = 1e-3, 100
	// The first points are audited whenever the error has fallen by auditStep, as
	// far as auditWork multiplications go.
	auditStep, auditWork = 0.01, 1 << 22
	// evenAxes is on how many axes a point ignores the panels' masses, on average.
	// More would leave too few points in the bulk.
	evenAxes, mostEven = 2, 0.75
)

// The least error of an estimate, in terms of the panels' own estimates.
const (
	rounding        = 0x1p-49 // for the root of each axis
	unresolvedShare = 0.5     // of the error of a face's panel that is as narrow as can be
	// A panel is rough, or at a face singular, if doubling its degree left so much
	// of its error. Its values then spread by about so many times that error.
	roughDecay, roughSpread       = 0.1, 1.3
	singularDecay, singularSpread = 0.01, 6
)
