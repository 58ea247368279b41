package auto

// Where no reason is given, a value was chosen by the errors in bench/integration.

// The final sets.
const (
	// finalSets is few, since the error falls faster with the size of a set than
	// with their number, yet enough for an interval of a fair and steady width.
	finalSets = 7
	// leastSet is the size of a set below which lattices and training do not pay.
	leastSet = 32
)

// The separable map.
const (
	roundParts = 64 // a round of training is one part in so many of the budget
	maxTerms   = 12
	termCost   = 3000 // the least budget for each
	// leastImportance keeps a term that seems empty from losing all its ground.
	leastImportance = 1e-6
	// evenShare is the part of a set that the terms share evenly, which bounds the
	// harm of a wrong forecast.
	evenShare = 0.25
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
