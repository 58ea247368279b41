package integrate_test

import (
	"context"
	"encoding/json"
	"math"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo/integrate"
	"github.com/montecarlo/montecarlo/internal/jobtest"
)

func TestResultsEncode(t *testing.T) {
	pair := integrate.Vector{Len: 2, Func: func(dst, x []float64) { dst[0], dst[1] = bump(x), x[0] }}
	cancelled, _ := interrupted(t.Context(), bump, 2, integrate.Options{}, 1)
	vegas := mustRun(t, pair, unit(2), small(integrate.Vegas{}))
	for _, res := range []integrate.Result{mustRun(t, integrate.Func(bump), unit(2), small(nil)), cancelled, vegas} {
		assert.Equal(t, bits(res), bits(jobtest.Encodes(t, res)))
	}

	var old integrate.Result // as the first release wrote it
	require.NoError(t, json.Unmarshal([]byte(`{"Value":2,"Covariance":{},"Evals":5,"Map":{}}`), &old))
	assert.Equal(t, "2 ± 0 (5 evaluations, )", old.String())
	assert.Empty(t, old.Map.Edges(0))
	refused(t, json.Unmarshal([]byte(`{"Covariance":[[1,2]]}`), &old), "square")
}

func TestEveryFormOfIntegrandDropsAnInterruptedValue(t *testing.T) {
	always := func([]float64) bool { return true }
	for name, form := range map[string]func(f integrate.Func) integrate.Integrand{
		"BatchFunc": func(f integrate.Func) integrate.Integrand {
			return integrate.BatchFunc(func(dst, x []float64) {
				for i := range dst {
					dst[i] = bump(x[2*i:])
				}
				dst[0] = f(x)
			})
		},
		"Vector": func(f integrate.Func) integrate.Integrand {
			return integrate.Vector{Len: 1, Func: func(dst, x []float64) { dst[0] = f(x) }}
		},
		"Region": func(f integrate.Func) integrate.Integrand { return integrate.Region(f, always) },
		"inside": func(f integrate.Func) integrate.Integrand {
			return integrate.Region(integrate.Func(bump), func(x []float64) bool { return f(x) < 0.1 })
		},
		"control": func(f integrate.Func) integrate.Integrand {
			return integrate.WithControls(integrate.Func(bump), integrate.Control{Func: f, Integral: 4.0 / 9})
		},
	} {
		for _, at := range []int{8, 9, 16} {
			run := func(last float64) string {
				ctx, cancel := context.WithCancel(t.Context())
				defer cancel()
				calls := 0
				res, err := integrate.Run(ctx, form(func(x []float64) float64 {
					if calls++; calls < at {
						return bump(x)
					}
					cancel()
					return last
				}), unit(2), integrate.Options{Method: integrate.Plain{}, MaxEvals: 512})
				assert.Equal(t, context.Canceled, err, name)
				assert.Equal(t, at, calls, name)
				return bits(res)
			}
			assert.Equal(t, run(0), run(math.NaN()), name)
		}
	}
}

// The last whole attempt has over a fifth of the evaluations.
func TestHugeBudgetCutShortIsAsGoodAsASmallOne(t *testing.T) {
	skipIfShort(t)
	p := problem("genz-gaussian")
	for _, m := range []integrate.Method{nil, integrate.Vegas{}, integrate.Miser{}, integrate.QMC{}} {
		got, err := interrupted(t.Context(), p.F, p.Dim, integrate.Options{Method: m, MaxEvals: 1e9}, 1e5)
		require.ErrorIs(t, err, context.Canceled)
		covers(t, got.Estimate, p.Exact)
		assert.Empty(t, got.Warnings)
		rounding := 1e-12 * p.Exact // which the default reaches on either budget
		assert.Less(t, got.StdErr, rounding+solve(t, p, integrate.Options{Method: m, MaxEvals: 1e5 / 5}).StdErr, "%T", m)
	}
}

func TestPreliminaryAttemptsResumeAndPlan(t *testing.T) {
	skipIfShort(t)
	opt := integrate.Options{MaxEvals: 400000}
	checkPlan(t, integrate.Func(bump), unit(2), opt)
	want := mustRun(t, integrate.Func(bump), unit(2), opt)
	opt.Checkpoint.Path = filepath.Join(t.TempDir(), "run.ckpt")
	for _, after := range []int64{3000, 2000, 10000, 20000} {
		_, err := interrupted(t.Context(), bump, 2, opt, after)
		require.ErrorIs(t, err, context.Canceled)
	}
	assert.Equal(t, bits(want), bits(mustRun(t, integrate.Func(bump), unit(2), opt)))
}

func TestWideVectorsUseFewerWorkers(t *testing.T) {
	skipIfShort(t)
	var inside, most atomic.Int64
	f := integrate.Vector{Len: integrate.MaxComponents, Func: func(dst, x []float64) {
		most.Store(max(most.Load(), inside.Add(1)))
		time.Sleep(5 * time.Millisecond)
		dst[0] = x[0]
		inside.Add(-1)
	}}
	mustRun(t, f, unit(1), integrate.Options{Method: integrate.Plain{}, MaxEvals: 12, Workers: 128})
	assert.LessOrEqual(t, most.Load(), int64(4))
}

func TestPlanAllowsForRoundingInAControl(t *testing.T) {
	with := func(integral float64) integrate.Integrand {
		return integrate.WithControls(integrate.Func(bump), integrate.Control{Func: func(x []float64) float64 { return x[0] }, Integral: integral})
	}
	plan, err := integrate.NewPlan(t.Context(), with(0.5), unit(2), small(nil))
	require.NoError(t, err)
	_, err = plan.RunShard(t.Context(), with(math.Nextafter(0.5, 1)), 0)
	require.NoError(t, err)
	_, err = plan.RunShard(t.Context(), with(0.51), 0)
	refused(t, err, "controls")
}
