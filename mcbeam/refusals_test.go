package mcbeam

import (
	"context"
	"errors"
	"io"
	"math"
	"reflect"
	"sync"
	"testing"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/estimate"
	"github.com/montecarlo/montecarlo/integrate"
	"github.com/montecarlo/montecarlo/mcmc"
	"github.com/montecarlo/montecarlo/rng"
)

func init() {
	for _, f := range []any{newNothing, scaled(1), sizeOf[int8], sizeOf[int64], integrate.Func(typed)} {
		beam.RegisterFunction(f)
	}
	register.Function1x1(func1)
}

func unregistered([]float64) float64 { return 1 }
func inSymbols([]float64) float64    { return 2 }
func typed([]float64) float64        { return 3 }
func func1([]float64) float64        { return 4 }

func sizeOf[T any]([]float64) float64 { return float64(reflect.TypeFor[T]().Size()) }

func scaled(by float64) integrate.Func { return func(x []float64) float64 { return by * x[0] } }

func newNothing(fail bool) (*posterior, error) {
	if fail {
		return nil, io.ErrUnexpectedEOF
	}
	return nil, nil
}

func errorOf[T any](_ T, err error) error { return err }

func TestBadArgumentsAreRefusedAndLeaveThePipelineAlone(t *testing.T) {
	p, s := beam.NewPipelineWithRoot()
	ctx, start, target := t.Context(), []float64{0, 0}, montecarlo.TargetFunc(banana)
	integral := func(f integrate.Integrand) error { return errorOf(Integrate(ctx, s, f, square, integrate.Options{})) }
	options := func(opt integrate.Options) error {
		return errorOf(Integrate(ctx, s, integrate.Func(bump), square, opt))
	}
	closure := func(float64) (integrate.Func, error) { return bump, nil }
	for _, c := range []struct {
		err  error
		want string
	}{
		{integral(integrate.Func(unregistered)), "mcbeam.unregistered is not registered"},
		{integral(scaled(2)), "is a closure"},
		{integral(integrate.Func(new(posterior).LogProb)), "method value"},
		{integral(integrate.Func(sizeOf[int8])), "is not registered"}, // displaced by sizeOf[int64]
		{integral(nil), "nil"},
		{integral(integrate.Func(nil)), "nil"},
		{integral((*integrate.Vector)(nil)), "nil"},
		{integral(integrate.Vector{Func: pair}), "Len is 0"},
		{integral(must(newDisc(1))), "IntegrateWith"},
		{options(integrate.Options{RelTol: 0.1}), "RelTol"},
		{options(integrate.Options{MaxEvals: -1}), "MaxEvals"},
		{options(integrate.Options{Checkpoint: montecarlo.Checkpoint{Path: "x"}}), "Checkpoint"},
		{errorOf(IntegrateWith(ctx, s, closure, 1, square, integrate.Options{})), "is a closure"},
		{errorOf(Mean(s, nil, estimate.Options{})), "nil"},
		{errorOf(Mean(s, func(*rng.Rand) float64 { return 0 }, estimate.Options{})), "is a closure"},
		{errorOf(Mean(s, exponential, estimate.Options{AbsTol: 1})), "AbsTol"},
		{errorOf(Mean(beam.Scope{}, exponential, estimate.Options{})), "Scope"},
		{errorOf(MeanWith(s, nil, 1, estimate.Options{})), "nil"},
		{errorOf(MeanWith(s, newPayoff, option{Strike: math.Copysign(0, -1)}, estimate.Options{})), "data.Strike"},
		{errorOf(Chains(s, nil, start, mcmc.Options{})), "nil"},
		{errorOf(Chains(s, new(posterior), start, mcmc.Options{})), "ChainsWith"},
		{errorOf(Chains(s, target, start, mcmc.Options{TargetESS: 100})), "TargetESS"},
		{errorOf(Chains(s, target, start, mcmc.Options{Method: mcmc.NUTS{}})), "GradTarget"},
		{errorOf(Chains(s, target, start, mcmc.Options{Chains: 64, Draws: 5e6, MaxStored: 1 << 40})), "keep fewer draws"},
		{errorOf(ChainsWith(s, newNothing, false, start, mcmc.Options{})), "returned nil"},
	} {
		assert.ErrorIs(t, c.err, montecarlo.ErrInvalid, c.want)
		assert.ErrorContains(t, c.err, c.want)
	}
	assert.ErrorIs(t, errorOf(ChainsWith(s, newNothing, true, start, mcmc.Options{})), io.ErrUnexpectedEOF)

	cancelled, cancel := context.WithCancel(ctx)
	cancel()
	assert.ErrorIs(t, errorOf(Integrate(cancelled, s, integrate.Func(bump), square, integrate.Options{})), context.Canceled)

	edges, _, err := p.Build()
	require.NoError(t, err)
	assert.Empty(t, edges)
}

func TestEveryWayToRegisterIsAccepted(t *testing.T) {
	for _, f := range []integrate.Func{typed, func1, sizeOf[int64]} {
		found := must(follow[integrate.Integrand](must(integrandRecipe(f))))
		assert.Equal(t, f(nil), found.(integrate.Func)(nil))
	}
}

// symbolTable stands in for the one that go test strips and go build keeps.
type symbolTable struct{}

func (symbolTable) Sym2Addr(name string) (uintptr, error) {
	if name == "main.other" || name == "github.com/montecarlo/montecarlo/mcbeam.inSymbols" {
		return reflect.ValueOf(inSymbols).Pointer(), nil
	}
	return 0, errors.New("no such symbol")
}

func TestTheSymbolTableIsNoRegistration(t *testing.T) {
	defer func(r runtime.SymbolResolver) { runtime.Resolver = r }(runtime.Resolver)
	runtime.Resolver = symbolTable{}
	assert.ErrorContains(t, errorOf(integrandRecipe(integrate.Func(inSymbols))), "is not registered")
	assert.ErrorContains(t, errorOf(follow[trialFunc](recipe{Name: "main.other", Form: formTrial})), "not registered on this worker")
}

func TestAWorkerWithAnotherProgramSaysSo(t *testing.T) {
	fn := runFn{Kind: kindEstimate, Plan: must(must(estimate.NewPlan(estimate.Options{})).MarshalBinary())}
	fn.Recipe = recipe{Name: "main.absent", Form: formTrial}
	assert.ErrorContains(t, fn.Setup(), "main.absent is not registered on this worker")
	fn.Recipe = must(newRecipe(formTrial, bump, 0))
	assert.ErrorContains(t, fn.Setup(), "run the same program everywhere")
}

func travel[D any](data D) D {
	return must(decodeData(must(encodeData(data)), reflect.TypeFor[D]())).Interface().(D)
}

func TestDataArriveExactly(t *testing.T) {
	odd := []float64{math.NaN(), math.Inf(-1), math.Copysign(0, -1), math.SmallestNonzeroFloat64, 0.1}
	for i, x := range travel(odd) {
		assert.Equal(t, math.Float64bits(odd[i]), math.Float64bits(x))
	}
	type study struct {
		Design *mat.Dense
		Groups map[string][]int
		Prior  *option
		None   *option
		Began  time.Time
		Z      complex128
		mu     sync.Mutex // unexported, but zero
	}
	s := &study{
		Design: mat.NewDense(2, 1, []float64{1, 2}), Groups: map[string][]int{"a": {1}, "b": {0, 2}},
		Prior: &option{Cap: 1}, Began: time.Unix(1e9, 0).UTC(), Z: 1i,
	}
	got := travel(s)
	assert.Equal(t, s, got)
	assert.True(t, got.mu.TryLock())
	assert.Zero(t, travel(0))
	assert.Empty(t, travel([]int{}))
	assert.Nil(t, travel((*option)(nil)))
}

func TestDataThatWouldNotArriveAreRefused(t *testing.T) {
	type row struct{ X, weight float64 }
	type model struct {
		N    int
		Link func(float64) float64
		Mean *float64
	}
	type node struct{ Left, Right *node }
	type stamped struct {
		time.Time
		Y float64
	}
	cycle := new(node)
	cycle.Left, cycle.Right = cycle, cycle
	for want, err := range map[string]error{
		"data[1].weight is unexported":    errorOf(encodeData([]row{{X: 1}, {X: 1, weight: 2}})),
		"data[k].weight is unexported":    errorOf(encodeData(map[string]row{"k": {weight: 2}})),
		"data.observations is unexported": errorOf(encodeData(posterior{[]float64{1}})),
		"data.Link is a function":         errorOf(encodeData(model{Link: math.Exp})),
		"data.Mean would not reach":       errorOf(encodeData(model{Mean: new(float64)})),
		"data.Y would not reach":          errorOf(encodeData(stamped{time.Unix(1e9, 0), 1})),
		"cycle":                           errorOf(encodeData(cycle)),
		"not registered for interface":    errorOf(encodeData[any](option{})),
		"pass the name of a file":         errorOf(encodeData(string(make([]byte, maxDataBytes)))),
	} {
		assert.ErrorIs(t, err, montecarlo.ErrInvalid, want)
		assert.ErrorContains(t, err, want)
	}
}
