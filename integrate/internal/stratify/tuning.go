package stratify

// Where no reason is given, a value was chosen by the errors in bench/integration.

const (
	// DefaultSets is the fewest sets whose scatter says anything. More would make
	// the strata coarser.
	DefaultSets = 4
	// maxPairedSet bounds a set, since only whole ones survive cancellation.
	maxPairedSet = 1 << 22
	// MaxCellValues bounds the cells times the dimension, and so a rule's memory.
	MaxCellValues = 1 << 18
)

// A regular grid.
const (
	// PilotPerCell is the points of a pilot that a cell's variance rests on.
	PilotPerCell = 8
	// evenShare is the part of the points that is shared out evenly, which
	// bounds the harm where a pilot missed something.
	evenShare = 0.25
)

// A tree.
const (
	// LeastExploring is the fewest points by which a leaf is halved.
	LeastExploring = 32

	treeRounds      = 8
	treeLevels      = 2       // halvings in a round
	mostExploring   = 1 << 15 // points: few enough to stay in the cache
	mostCoordinates = 1 << 21 // of those points
	mostCompared    = 1024    // about the most points by which an axis is chosen
	priorPoints     = 4       // that the variance of a leaf's parent counts as
	volumeShare     = 0.1     // of the points, that goes by volume alone
	leastVolume     = 0x1p-40 // of a leaf that is halved
	// Halving shows no gain where the integrand is symmetric, so near ties go to
	// the longer side: each halving that an axis has had costs it this much.
	shortSidePenalty = 0.05

	// These were chosen by bench/calibration.
	balancedLeaves = 16 // whose neighbours are halved
	balanceRatio   = 4  // of the volumes of such neighbours
	lentShare      = 1  // of a leaf's variance, for a neighbour with no points
)
