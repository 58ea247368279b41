package main

const recordedBudget = 1 << 17

// A record holds relative RMS errors on one of the fixed twelve, over 100 seeds at
// recordedBudget evaluations: of this library's default in its first release, of
// GSL 2.7's three methods, and of the mean of eight of SciPy's scrambled Sobol sets.
type record struct{ released, gslPlain, gslMiser, gslVegas, scipySobol float64 }

var recorded = map[string]record{
	"genz-oscillatory": {8.11e-06, 6.20e-03, 4.38e-03, 1.68e-03, 5.14e-05},
	"genz-product":     {8.27e-08, 4.60e-03, 2.44e-03, 2.11e-04, 7.83e-05},
	"genz-corner":      {4.53e-07, 4.52e-03, 2.19e-03, 2.33e-04, 1.36e-04},
	"genz-gaussian":    {4.26e-06, 6.71e-03, 2.88e-03, 6.72e-04, 1.67e-04},
	"genz-kink":        {6.65e-07, 6.88e-03, 3.81e-03, 3.71e-04, 2.61e-04},
	"genz-step":        {5.23e-05, 1.46e-02, 2.67e-03, 3.45e-03, 8.71e-04},
	"peak":             {8.66e-06, 4.47e-02, 2.54e-02, 1.37e-03, 1.26e-02},
	"two-peaks":        {6.72e-05, 3.11e-02, 6.55e-03, 4.37e-03, 6.48e-03},
	"ball":             {2.42e-03, 9.63e-03, 1.26e-02, 4.34e-03, 3.95e-03},
	"ripple":           {4.60e-04, 3.57e-02, 1.39e-02, 7.00e-04, 1.35e-02},
	"asian":            {7.54e-06, 3.78e-03, 3.82e-03, 1.43e-03, 3.59e-04},
	"sobol-g":          {4.20e-08, 1.04e-03, 1.46e-03, 2.39e-04, 1.17e-05},
}

// matching returns the name and the error of the record that suits a method.
func (r record) matching(method string) (string, float64) {
	switch method {
	case "plain":
		return "GSL", r.gslPlain
	case "miser":
		return "GSL", r.gslMiser
	case "vegas":
		return "GSL", r.gslVegas
	case "qmc":
		return "SciPy", r.scipySobol
	}
	return "First release", r.released
}
