package mcmc

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
)

// stanSamplerColumns follow lp__ in a file from a Hamiltonian method.
var stanSamplerColumns = []string{"accept_stat__", "stepsize__", "treedepth__", "n_leapfrog__", "divergent__", "energy__"}

// stanMaxDepth is Stan's default limit on the depth of a tree.
const stanMaxDepth = 10

// WriteStanCSV writes one chain, numbered from 1, in the form of CmdStan's output, which
// ArviZ and CmdStan's stansummary and diagnose read. A Hamiltonian method gives all the
// sampler's columns. Any other gives lp__, and the chain's acceptance rate as accept_stat__.
//
// The element a[1,2] is named a.1.2, and a matrix goes column by column. Stan's readers take
// only whole arrays, so if some elements are absent, as above a Cholesky factor's diagonal,
// the rest become scalars such as a_1_2. Characters that Stan has no place for also become
// underscores. It is an error if two names then coincide.
func (r *Result) WriteStanCSV(w io.Writer, chain int) error {
	if chain < 1 || chain > len(r.chains) {
		return pkg.Invalid("chain %d is not among chains 1 to %d", chain, len(r.chains))
	}
	columns, err := stanColumns(r.info.names)
	if err != nil {
		return err
	}
	c, out := &r.chains[chain-1], bufio.NewWriter(w)
	header := append([]string{"lp__"}, stanSamplerColumns...)
	if c.transitions == nil {
		header = header[:2]
	}
	for _, column := range columns {
		header = append(header, column.name)
	}
	_, err = out.WriteString(r.stanPreamble(chain) + strings.Join(header, ",") + "\n")
	var row []byte
	for t := 0; t < r.draws && err == nil; t++ {
		row = appendStanCells(row[:0], c.logProb[t])
		if c.transitions == nil {
			row = appendStanCells(row, c.stats.Acceptance)
		} else {
			step, divergent := unpackTransition(c.transitions[t]), 0.0
			if step.Divergent {
				divergent = 1
			}
			row = appendStanCells(row, step.Acceptance, c.stats.StepSize, float64(step.TreeDepth), float64(step.Leapfrogs), divergent, c.energy[t])
		}
		for _, column := range columns {
			row = appendStanCells(row, c.params[column.param][t])
		}
		row[len(row)-1] = '\n'
		_, err = out.Write(row)
	}
	if err = cmp.Or(err, out.Flush()); err != nil {
		return fmt.Errorf("mcmc: writing draws: %w", err)
	}
	return nil
}

// appendStanCells puts a comma after each value.
func appendStanCells(row []byte, values ...float64) []byte {
	for _, v := range values {
		switch {
		case math.IsNaN(v):
			row = append(row, "nan"...)
		case math.IsInf(v, 1):
			row = append(row, "inf"...)
		case math.IsInf(v, -1):
			row = append(row, "-inf"...)
		default:
			row = strconv.AppendFloat(row, v, 'g', -1, 64)
		}
		row = append(row, ',')
	}
	return row
}

// stanPreamble returns the settings that readers look for. The version is that of the
// format. The file holds no warm-up, and counts only the draws that thinning kept.
func (r *Result) stanPreamble(chain int) string {
	algorithm := "fixed_param"
	if r.chains[0].transitions != nil {
		algorithm = fmt.Sprintf("hmc\n#       hmc\n#         engine = nuts\n#           nuts\n#             max_depth = %d", r.depthLimit())
	}
	return fmt.Sprintf(`# stan_version_major = 2
# stan_version_minor = 36
# stan_version_patch = 0
# model = montecarlo
# method = sample
#   sample
#     num_samples = %d
#     num_warmup = %d
#     save_warmup = 0
#     thin = 1
#     algorithm = %s
# id = %d
# montecarlo_method = %s
`, r.draws, r.info.warmup, algorithm, chain, notInStanName.ReplaceAllString(r.info.method, "_"))
}

// depthLimit returns a max_depth from which a reader learns whether trees were cut short:
// the greatest depth if some were, and otherwise more than that.
func (r *Result) depthLimit() int {
	deepest, hit := 0, false
	for _, c := range r.chains {
		hit = hit || c.stats.MaxDepthHits > 0
		for _, packed := range c.transitions {
			deepest = max(deepest, unpackTransition(packed).TreeDepth)
		}
	}
	if hit {
		return deepest
	}
	return max(deepest+1, stanMaxDepth)
}
