package mcmc_test

import (
	"bytes"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/mcmc"
)

func readCSV(text string) (*mcmc.Result, error) {
	return mcmc.ReadCSV(strings.NewReader(text), mcmc.ReadOptions{})
}

func readStan(texts ...string) (*mcmc.Result, error) {
	var files []io.Reader
	for _, text := range texts {
		files = append(files, strings.NewReader(text))
	}
	return mcmc.ReadStanCSV(files, mcmc.ReadOptions{})
}

func stanFiles(t *testing.T, r *mcmc.Result) (texts []string) {
	for k := range r.Chains {
		var text strings.Builder
		require.NoError(t, r.WriteStanCSV(&text, k+1))
		texts = append(texts, text.String())
	}
	return texts
}

func TestCSVComesBack(t *testing.T) {
	r, text := namedDraws(t, "b[1,2]", `say "a"`, "two\nlines", "=1+1", " @x", "-σ", "007", "'=1+1", "inf", ".log_weight", "a;b", "#")
	back := must(readCSV(text.String()))
	assert.Equal(t, r.Summary(), back.Summary())
	assert.Equal(t, r.Param(3), back.Param(3))
	assert.Contains(t, back.String(), "\nCSV: 3 × 41 draws; read from a file")
}

func TestCSVAsOthersSaveIt(t *testing.T) {
	for name, text := range map[string]string{
		"sorted by value": "a,.draw,.iteration,.chain\n4.5,4,2,2\n3.5,3,1,2\n2.5,2,2,1\n1.5,1,1,1",
		"write.csv2":      "\"\";\".chain\";\"a\"\n\"1\";1;1,5\n\"2\";1;2,5\n\"3\";2;3,5\n\"4\";2;4,5\n",
		"write.table":     "\".chain\"\t\"a\"\n\"1\"\t1\t1.5\n\"2\"\t1\t2.5\n\"3\"\t2\t3.5\n\"4\"\t2\t4.5\n",
		"interleaved":     ".chain,a\n0,1.5\n1,3.5\n0,2.5\n1,4.5\n",
	} {
		r, err := readCSV(text)
		require.NoError(t, err, name)
		assert.Equal(t, [][]float64{{1.5, 2.5}, {3.5, 4.5}}, must(r.Lookup("a")), name)
	}
}

func TestBadFilesNameTheLine(t *testing.T) {
	const stan = "lp__,divergent__,a\n"
	for want, err := range map[string]error{
		"line 4: chain 2 ends after 1 draws":          errorOf(readCSV(".chain,a\n1,1\n1,2\n2,3\n")),
		"line 3: draw 1 of chain 1 is also on line 2": errorOf(readCSV(".chain,.draw,a\n1,1,1\n1,1,2\n")),
		"line 2: the numbers of the chain":            errorOf(readCSV(".chain,a\nNA,1\n")),
		"line 1: no column holds a parameter":         errorOf(readCSV(".chain\n1\n")),
		"line 1: the column .log_weight":              errorOf(readCSV(".chain,a,.log_weight\n1,1,1\n")),
		"line 3: there are more numbers":              errorOf(mcmc.ReadCSV(strings.NewReader(".chain,a\n1,1\n1,2\n"), mcmc.ReadOptions{MaxStored: 3})),
		"MaxStored is -1":                             errorOf(mcmc.ReadCSV(nil, mcmc.ReadOptions{MaxStored: -1})),
		"no files":                                    errorOf(readStan()),
		"line 1: the columns are not":                 errorOf(readStan(stan+"0,0,1", "lp__,divergent__,b\n0,0,1")),
		"line 3: the chain ends after 2":              errorOf(readStan(stan+"0,0,1", stan+"0,0,1\n0,0,1")),
		"file 2: ":                                    errorOf(readStan(stan+"0,0,1", "")),
		"line 2: accept_stat__":                       errorOf(readStan(stan + "0,7,1")),
		`method "variational"`:                        errorOf(readStan("# method = variational\n" + stan + "0,0,1")),
		"line 4: the file ends within":                errorOf(readStan("# warmup=5\n# save_warmup=1\n" + stan + "0,0,1")),
		"several chains":                              errorOf(readStan("lp__,.chain,a\n0,1,1")),
	} {
		assert.ErrorContains(t, err, want)
		assert.ErrorIs(t, err, montecarlo.ErrInvalid)
	}
}

func TestStanCSVComesBack(t *testing.T) {
	for _, method := range []mcmc.Method{mcmc.NUTS{}, mcmc.NUTS{MaxDepth: 1}, mcmc.HMC{}, mcmc.Slice{}} {
		r := fromZeros(t, standardNormal, 3, mcmc.Options{Method: method, Names: []string{"σ", "a[1]", "a[2]"}, Warmup: 100, Draws: 50})
		back := must(readStan(stanFiles(t, r)...))
		assert.Equal(t, r.Summary(), back.Summary())
		assert.Equal(t, r.LogProb(), back.LogProb())
		assert.Equal(t, r.Transitions(), back.Transitions())
		assert.Equal(t, r.Chains[1].EBFMI, back.Chains[1].EBFMI)
		assert.Equal(t, r.Warnings().Has(mcmc.WarnMaxDepth), back.Warnings().Has(mcmc.WarnMaxDepth))
	}
}

func TestStanNames(t *testing.T) {
	r, _ := namedDraws(t, "m[1,1]", "log σ", "m[1,2]", "m[2,1]", "m[2,2]", "=1+1", "lp__", "x[0]", "a.1", "L[2,1]", "L[2,2]", "b", "b[1]")
	assert.Contains(t, stanFiles(t, r)[0], ",energy__,m.1.1,m.2.1,m.1.2,m.2.2,log_σ,x_1_1,lp__x,x_0_,a_1,L_2_1,L_2_2,b,b_1\n")
	assert.Equal(t, r.Param(2), must(must(readStan(stanFiles(t, r)...)).Lookup("m[1,2]")))
	assert.ErrorIs(t, r.WriteStanCSV(io.Discard, 0), montecarlo.ErrInvalid)
	for _, names := range [][]string{{"a b", "a-b"}, {"a_2", "a[2]"}} {
		r, _ = namedDraws(t, names...)
		assert.ErrorContains(t, r.WriteStanCSV(io.Discard, 1), "would both be")
	}
}

// cmdStanFile has CmdStan's layout, with two rows of warm-up.
const cmdStanFile = `# method = sample (Default)
#   sample
#     num_warmup = 3
#     save_warmup = true
#     thin = 2
#             max_depth = 5
lp__,accept_stat__,stepsize__,treedepth__,n_leapfrog__,divergent__,energy__,z.1.2,g
-9,0,4,0,1,1,50,100,0
-9,2.5e-030,2,1,1,1,50,100,0
# Adaptation terminated
# Diagonal elements of inverse mass matrix:
# 1.5, 2.5
-1,0.75,0.5,5,31,0,2,0.25,-nan
-2,0.25,0.5,2,3,1,3,0.5,inf
#
#  Elapsed Time: 0.01 seconds (Warm-up)
`

func TestStanFileIsDiagnosed(t *testing.T) {
	r := must(readStan(cmdStanFile))
	assert.Equal(t, [][]float64{{0.25, 0.5}}, must(r.Lookup("z[1,2]")))
	assert.Equal(t, math.Inf(1), r.Param(1)[0][1])
	assert.Equal(t, []mcmc.ChainStats{{Acceptance: 0.5, StepSize: 0.5, Divergences: 1, Divergent: []int{1}, EBFMI: 2, TreeDepth: 3.5, MaxDepthHits: 1}}, r.Chains)
	assert.True(t, r.Warnings().Has(mcmc.WarnDivergences) && r.Warnings().Has(mcmc.WarnMaxDepth))
	assert.Contains(t, r.String(), "Stan: 1 × 2 draws, thinned by 2; acceptance 0.50; 1 divergent; read from a file")
}

func FuzzReadDraws(f *testing.F) {
	f.Add([]byte(cmdStanFile))
	f.Add([]byte("title\r\n.chain;.iteration;a\r\n1;1;0,5\r\n2;1;NA\r\n"))
	f.Fuzz(func(t *testing.T, file []byte) {
		for _, read := range []func() (*mcmc.Result, error){
			func() (*mcmc.Result, error) { return mcmc.ReadCSV(bytes.NewReader(file), mcmc.ReadOptions{}) },
			func() (*mcmc.Result, error) { return readStan(string(file), string(file)) },
		} {
			if r, err := read(); err == nil {
				assert.NotEmpty(t, r.String())
			}
		}
	})
}
