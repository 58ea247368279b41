// Package posterior holds five models from posteriordb (Magnusson, Bürkner,
// Vehtari and others), written with package model. Their data and reference
// moments are read from $MONTECARLO_DATA/posteriors.
package posterior

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"

	"github.com/montecarlo/montecarlo/internal/testfunc"
	"github.com/montecarlo/montecarlo/model"
)

// Names lists the posteriors.
var Names = []string{"radon", "mixture", "hmm", "gp_poisson", "lynx_hare"}

// A Posterior is a model, and what a long run found for some of its Names.
type Posterior struct {
	*model.Model
	Reference []testfunc.Quantity
	// Search is the value of mcmc.Options.Search that it needs.
	Search int
}

// Load returns the named posterior. Without the data, its error is
// [testfunc.ErrNoData].
func Load(name string) (Posterior, error) {
	switch name {
	case "radon":
		return load(name, radon)
	case "mixture":
		return load(name, mixture)
	case "hmm":
		return load(name, hmm)
	case "gp_poisson":
		return load(name, gpPoisson)
	case "lynx_hare":
		p, err := load(name, lynxHare)
		p.Search = 20 // cycles of the wrong period are minor modes
		return p, err
	}
	return Posterior{}, fmt.Errorf("no posterior is named %q", name)
}

func load[Data any](name string, describe func(Data) func(*model.Scope)) (Posterior, error) {
	dir := os.Getenv("MONTECARLO_DATA")
	if dir == "" {
		return Posterior{}, testfunc.ErrNoData
	}
	text, err := os.ReadFile(filepath.Join(dir, "posteriors", name+".json"))
	if err != nil {
		return Posterior{}, err
	}
	var file struct {
		Data      Data
		Reference []testfunc.Quantity
	}
	if err := json.Unmarshal(text, &file); err != nil {
		return Posterior{}, fmt.Errorf("reading posterior %s: %w", name, err)
	}
	m, err := model.New(describe(file.Data))
	return Posterior{Model: m, Reference: file.Reference}, err
}
