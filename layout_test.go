package montecarlo_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const module = "github.com/montecarlo/montecarlo"

// rows is the table in docs/architecture.md. A folder covers those below it.
var rows = map[string]int{
	"internal/simd": 0, "internal/encode": 0,
	"rng": 1, "internal/numeric": 1,
	"internal/special": 2,
	".":                3,
	"internal/check":   4,
	"sample":           5, "qmc": 5, "ad": 5, "progress": 5, "internal/run": 5, "internal/checkpoint": 5, "internal/moments": 5, "internal/cube": 5,
	"internal/transport": 6,
	"integrate":          7, "mcmc": 7, "optimize": 7, "estimate": 7, "smc": 7,
	"mcplot": 8, "model": 8, "internal/testfunc": 8, "internal/stattest": 8, "internal/jobtest": 8,
	"examples": 9, "bench": 9, "mcbeam": 9,
}

// outside gives the only folders that may import a dependency.
var outside = map[string][]string{
	"gonum.org/v1/plot":              {"mcplot", "examples"},
	"github.com/schollz/progressbar": {"progress"},
	"golang.org/x/term":              {"progress"},
	"github.com/apache/beam":         {"mcbeam"},
	"github.com/mmcloughlin/avo":     {"internal/simd"},
	"github.com/stretchr/testify":    {"internal/jobtest"},
	"golang.org/x/exp":               {},
}

// owner returns the entry of rows that covers a folder, or "".
func owner(dir string) string {
	for d := dir; ; d = path.Dir(d) {
		if _, ok := rows[d]; ok && (d != "." || dir == ".") {
			return d
		}
		if d == "." {
			return ""
		}
	}
}

func TestPackagesImportOnlyFromLowerRows(t *testing.T) {
	checked := 0
	require.NoError(t, filepath.WalkDir(".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		from := owner(path.Dir(filepath.ToSlash(name)))
		require.NotEmpty(t, from, "%s is in no row", name)
		for _, spec := range file.Imports {
			imported := strings.Trim(spec.Path.Value, `"`)
			for prefix, allowed := range outside {
				if strings.HasPrefix(imported, prefix) {
					assert.Contains(t, allowed, from, "%s imports %s", name, imported)
				}
			}
			if rest, ok := strings.CutPrefix(imported, module); ok {
				to := owner(path.Clean("." + rest))
				assert.True(t, to == from || rows[to] < rows[from], "%s imports %s", name, imported)
				checked++
			}
		}
		return nil
	}))
	assert.Positive(t, checked)
}
