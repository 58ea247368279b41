package main

// The sizes of the work, which the peers in C and Python share.
const (
	fillLen   = 4096
	dim       = 8
	evals     = 1 << 22
	fewEvals  = 1 << 17 // where training is a large share
	steps     = 100000
	dataLen   = 1000
	resamples = 10000

	stages  = 100 // of an annealing, from a temperature of 1
	cooling = 0.95
	width   = 0.5 // of a random walk's steps
)

// The names of the rows.
const (
	fillUniform      = "FillFloat64"
	fillNormal       = "FillNorm"
	fillExponential  = "FillExp"
	oneUniform       = "Float64"
	oneNormal        = "NormFloat64"
	gamma            = "Gamma(2.5)"
	beta             = "Beta(2, 5)"
	poisson          = "Poisson(50)"
	binomial         = "Binomial(1000, 0.3)"
	twister          = "MT19937 word"
	sobol            = "Sobol point"
	plain            = "Plain"
	miser            = "Miser"
	vegas            = "Vegas"
	auto             = "Default integrator"
	shortMiser       = "Miser, short run"
	shortVegas       = "Vegas, short run"
	shortAuto        = "Default integrator, short run"
	metropolis       = "Metropolis step"
	annealRosenbrock = "Anneal Rosenbrock"
	annealWiggly     = "Anneal wiggly"
	annealBooth      = "Anneal Booth"
	bootstrap        = "BCa resample"
)

var rows = []string{
	fillUniform, fillNormal, fillExponential, oneUniform, oneNormal,
	gamma, beta, poisson, binomial, twister, sobol,
	plain, miser, vegas, auto,
	shortMiser, shortVegas, shortAuto, metropolis,
	annealRosenbrock, annealWiggly, annealBooth, bootstrap,
}
