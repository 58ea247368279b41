// Package warmup tunes samplers. Each piece is told about a chain's steps and
// returns parameters, or is given a log density and returns a point. None knows of
// chains, budgets or bounds.
//
//   - [DualAveraging] and [RobbinsMonro] steer a step size to an acceptance rate.
//   - [MassMatrix] fits a Hamiltonian metric, and [Covariance] the shape of a
//     Metropolis proposal, at the ends of growing windows.
//   - [Ascend] and [Newton] find an initial point, with and without gradients.
//   - [Hamiltonian] is the schedule that applies these to a Hamiltonian sampler.
//
// This file holds the tuning constants. Judge a change to any that names no source
// with bench/posteriors and bench/calibration.
package warmup

// Step sizes.
const (
	// usualAcceptance is Stan's target. cautiousAcceptance is for a target whose
	// curvature varies, where a step that suits most of it diverges in the rest.
	usualAcceptance, cautiousAcceptance = 0.8, 0.87
	// The γ, t₀ and κ of Hoffman and Gelman (2014). Their γ is 0.05, which swings so
	// widely that the average ends well below the step size that meets the target.
	averagingGamma, averagingDelay, averagingDecay = 0.2, 10, 0.75
	// stableEnergyError is the most that one leapfrog step of a first step size may
	// raise the energy, for an acceptance of about 0.6.
	stableEnergyError = 0.5
	maxStepDoublings  = 20
	// The gain of Robbins and Monro falls as 1/√(1 + i/earlyGainSteps), and in the
	// second half of warm-up as lateGain/i.
	earlyGainSteps, lateGain = 20, 4
)

// The stages of Hamiltonian warm-up.
const (
	// The last stage, which tunes the step size alone, is a fifth of warm-up, or
	// Stan's 50 steps if that is more and no more than a third.
	stepSizeStageDivisor, stepSizeStageSteps = 5, 50
	// While the metric is poor, a long trajectory teaches less than short ones do.
	// So the depth begins at firstDepth, and rises by one every stepsPerDepth.
	firstDepth, stepsPerDepth = 4, 20
	// A point of a trajectory with less than this energy error is nearly as good as
	// a draw.
	usableEnergyError = 3
	// In the bulk the squared force is about d. Beyond farForce + farForcePerDim·d
	// the chain is far out in the tails.
	farForce, farForcePerDim = 100, 10
)

// The mass matrix.
const (
	// Each window ends firstWindow steps and a quarter later than the last.
	firstWindow, windowGrowthDivisor = 2, 4
	// The history holds several points for each dimension, within about 32 MB.
	historyPoints, historyNumbers, leastHistoryPoints = 2500, 2_000_000, 64
	// maxDenseDim is the most dimensions in which a dense metric is fitted, since the
	// cost is cubic. In more, correcting a few directions that stand out pays, but
	// correcting a part of many does not; so it takes the lowRank most extreme, from
	// lowRankPoints of the points.
	maxDenseDim, lowRank, lowRankPoints = 512, 32, 128
	// A direction is corrected if its spread is off by more than this factor.
	leastCorrection = 1.2
	// Coordinates count as independent if their gradients leave less than this of
	// their spreads unexplained, in all.
	independentResidual = 0.01
	// A target is far from normal if a gradient leaves this share of the variance of
	// its coordinate unexplained.
	nonNormalResidual = 0.25
	// From leastHoldoutPoints points up to holdoutPointsPerDim·d, a quarter of them
	// are held out to measure the spreads.
	leastHoldoutPoints, holdoutPointsPerDim = 16, 10
	// A chain is doing well at fewer than cheapLeapfrogs gradients a step. Above
	// costlyFitDim dimensions the eigenproblems then outweigh the gradients.
	cheapLeapfrogs, costlyFitDim = 20, 100
	// Above keepDenseDim dimensions, a dense metric under which the squared force is
	// below goodForcePerDim·d is kept until warm-up has taken spanningStepsPerDim·d
	// steps.
	keepDenseDim, goodForcePerDim, spanningStepsPerDim = 32, 1.5, 3
)

// The covariance of a Metropolis proposal.
const (
	// The last eighth of warm-up tunes the moves to the final fit.
	finalTuningDivisor = 8
	// A window has at least leastWindow + leastWindowPerDim·d steps, and each of its
	// halves needs leastHalfPoints points.
	leastWindow, leastWindowPerDim, leastHalfPoints = 50, 15, 10
	// Adding a point costs d², more than moving does, so one in 1 + d/addEveryDims
	// is added.
	addEveryDims = 8
	// A window keeps at least leastVarianceKept of any variance, so that a stuck
	// chain does not shrink the fit to nothing, and moves the centre by at least
	// leastCentreShift of the way to its mean.
	leastVarianceKept, leastCentreShift = 0.01, 0.25
)

// The initial point.
const (
	// Within the bulk the log density varies by less than bulkDepth + bulkDepthPerDim·d.
	bulkDepth, bulkDepthPerDim = 10, 2
	// The ascent goes on for ascentPatience + ascentPatiencePerDim·d iterations after
	// its last great rise, and ascentRounds times that in all.
	ascentPatience, ascentPatiencePerDim, ascentRounds = 20, 3, 10
	// It has reached a mode after levelIterations that each promised under levelRise.
	levelIterations, levelRise = 3, 0.01
	// An ascent that is to stay near its start halves its scales up to nearbyTries times,
	// and then takes nearbyShare of them.
	nearbyTries, nearbyShare = 30, 0.25
	// A line search ends at lineSearchSlope of the first slope, or after
	// lineSearchEnough tries if it has risen, or after lineSearchTries.
	lineSearchSlope, lineSearchEnough, lineSearchTries = 0.01, 5, 30
	// Far from the bulk, a coordinate x moves by at most trustRadius + trustGrowth·|x|,
	// which lets it triple with each move.
	trustRadius, trustGrowth = 4, 2
	// A point is on a spike if rounding it would change the log density this much.
	spikeRounding = 1e-5
	// At a typical point Newton's step promises half a χ² on d degrees of freedom.
	// Beyond d + newtonFarGain the point is far; newtonIdleRounds near ones end the search.
	newtonFarGain, newtonIdleRounds = 5, 3
	// An axis is rescaled up to axisTries times, by up to axisGrowth each time.
	axisTries, axisGrowth = 30, 30
	// A second difference has 2.4 times the noise of a value. The curvature to aim for
	// is at least this many times that of a value.
	noiseMargin = 10
	// Axes are about right if the curvature along each is within this factor of 1.
	settledCurvature = 10
)

// BulkDepth returns a generous bound on how far the log density varies among
// typical points of a target in dim dimensions.
func BulkDepth(dim int) float64 { return bulkDepth + bulkDepthPerDim*float64(dim) }
