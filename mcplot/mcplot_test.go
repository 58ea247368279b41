package mcplot_test

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image/png"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/integrate"
	"github.com/montecarlo/montecarlo/mcmc"
	"github.com/montecarlo/montecarlo/mcplot"
	"github.com/montecarlo/montecarlo/optimize"
	"github.com/montecarlo/montecarlo/rng"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func errOf[T any](_ T, err error) error { return err }

func draws(seed uint64, n int, f func(*rng.Rand) float64) []float64 {
	r, x := rng.New(seed), make([]float64, n)
	for i := range x {
		x[i] = f(r)
	}
	return x
}

// encode also leaves the file in the folder that MCPLOT_KEEP names, to look at.
func encode(t *testing.T, f *mcplot.Figure, name, format string) []byte {
	t.Helper()
	var out bytes.Buffer
	require.NoError(t, f.Encode(&out, format), name)
	if dir := os.Getenv("MCPLOT_KEEP"); dir != "" {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name+"."+format), out.Bytes(), 0o600))
	}
	return out.Bytes()
}

// texts returns the text of an SVG, which must be well formed and free of NaN.
func texts(t *testing.T, svg []byte) (all []string) {
	t.Helper()
	d := xml.NewDecoder(bytes.NewReader(svg))
	for {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			return all
		}
		require.NoError(t, err)
		switch token := token.(type) {
		case xml.CharData:
			all = append(all, string(token))
		case xml.StartElement:
			for _, a := range token.Attr {
				if a.Name.Local != "href" && (strings.Contains(a.Value, "NaN") || strings.Contains(a.Value, "Inf")) {
					t.Fatalf("%s is %.80s", a.Name.Local, a.Value)
				}
			}
		}
	}
}

// everyKind draws x, of even length, in every way that takes plain numbers.
func everyKind(name string, x []float64) map[string]*mcplot.Figure {
	half := len(x) / 2
	params := mcplot.Params{{Name: name, Chains: [][]float64{x[:half], x[half:]}}, {Chains: [][]float64{x[half:], x[:half]}}}
	var cities [][2]float64
	var trace []optimize.TracePoint
	best := math.Inf(1)
	for i, v := range x[:min(half, 2000)] {
		best = min(best, v)
		cities = append(cities, [2]float64{v, x[half+i]})
		trace = append(trace, optimize.TracePoint{Evals: int64(i), Current: v, Best: best, Temperature: math.Abs(v)})
	}
	return map[string]*mcplot.Figure{
		"trace": must(mcplot.Trace(params, 0)), "rank": must(mcplot.Rank(params, 0)),
		"autocorrelation": must(mcplot.Autocorrelation(params, 0)), "corner": must(mcplot.Corner(params)),
		"forest": must(mcplot.Forest(params)), "predictive": must(mcplot.Predictive(params, x[0], 0)),
		"marked":    must(mcplot.CornerWith(params, mcplot.CornerOptions{ByChain: true, Truth: map[string]float64{"x[1]": 0}})),
		"histogram": must(mcplot.Histogram(x, nil)), "points": must(mcplot.Points(0, 1, mcplot.PointSet{Name: name, Dim: 2, Points: x})),
		"annealing": must(mcplot.Annealing(trace)), "tour": must(mcplot.Tour(cities, []int{0, len(cities) - 1, len(cities) / 2})),
	}
}

func TestAwkwardValues(t *testing.T) {
	for name, x := range map[string][]float64{
		"two":       {1.5, 2.5},
		"zero":      make([]float64, 100),
		"constant":  slices.Repeat([]float64{0.1}, 100),
		"lastbit":   draws(1, 400, func(r *rng.Rand) float64 { return 0.5 + 0x1p-53*float64(r.IntN(2)) }),
		"offset":    draws(1, 400, func(r *rng.Rand) float64 { return 1e9 + r.NormFloat64() }),
		"huge":      draws(1, 400, func(r *rng.Rand) float64 { return 1e299 * r.NormFloat64() }),
		"tiny":      draws(1, 400, func(r *rng.Rand) float64 { return 1e-200 * r.ExpFloat64() }),
		"subnormal": draws(1, 400, func(r *rng.Rand) float64 { return 1e-320 * r.ExpFloat64() }),
		"Cauchy":    draws(1, 4000, func(r *rng.Rand) float64 { return r.NormFloat64() / r.NormFloat64() }),
		"dice":      draws(1, 4000, func(r *rng.Rand) float64 { return float64(r.IntN(3) + r.IntN(3)) }),
		"modes":     draws(1, 30000, func(r *rng.Rand) float64 { return r.NormFloat64() + 8*float64(r.IntN(2)) }),
	} {
		if testing.Short() && len(x) > 100 {
			continue
		}
		for kind, f := range everyKind("θ", x) {
			t.Run(name+" "+kind, func(t *testing.T) {
				for _, text := range texts(t, encode(t, f, name+"-"+kind, "svg")) {
					assert.Less(t, len(text), 50)
				}
			})
		}
	}
}

const awkwardName = `σ² <&> "$\beta_1$" (Ж)`

func TestNamesStayText(t *testing.T) {
	defer func(h text.Handler) { plot.DefaultTextHandler = h }(plot.DefaultTextHandler)
	plot.DefaultTextHandler = text.Latex{Fonts: font.DefaultCache}
	figures := everyKind(awkwardName, draws(1, 200, (*rng.Rand).NormFloat64))
	figures["convergence"] = must(mcplot.Convergence(mcplot.Curve{Name: awkwardName, Evals: []int64{10}, Errors: []float64{1}}))
	for _, kind := range []string{"trace", "rank", "autocorrelation", "corner", "points", "convergence"} {
		assert.Contains(t, texts(t, encode(t, figures[kind], "name-"+kind, "svg")), awkwardName, kind)
	}

	odd := must(mcplot.Trace(mcplot.Params{{Name: "a\x00\x1b\xff\uffff😀漢", Chains: [][]float64{{1, 2}}}}))
	assert.Contains(t, texts(t, encode(t, odd, "odd", "svg")), "a  \ufffd 😀漢")
	encode(t, odd, "odd", "pdf")
	encode(t, odd, "odd", "png")

	reader := exec.CommandContext(t.Context(), "pdftotext", "-", "-")
	reader.Stdin = bytes.NewReader(encode(t, figures["rank"], "name-rank", "pdf"))
	if reader.Err != nil {
		t.Skip("reading the PDF back needs Poppler's pdftotext")
	}
	assert.Contains(t, string(must(reader.Output())), awkwardName)
}

func TestSave(t *testing.T) {
	dir := t.TempDir()
	f := must(mcplot.Histogram(draws(1, 500, (*rng.Rand).NormFloat64), distuv.UnitNormal.Prob))
	for name, magic := range map[string]string{"a.png": "\x89PNG", "a.SVG": "<?xml", "a.pdf": "%PDF"} {
		path := filepath.Join(dir, name)
		require.NoError(t, f.Save(path))
		data := must(os.ReadFile(path))
		assert.True(t, bytes.HasPrefix(data, []byte(magic)), name)
		assert.True(t, bytes.Equal(data, encode(t, f, "again", name[2:])), "%s differs the second time", name)
	}
	f.Width, f.Height, f.DPI = 144, 72, 100
	size := must(png.DecodeConfig(bytes.NewReader(encode(t, f, "small", "png"))))
	assert.Equal(t, [2]int{200, 100}, [2]int{size.Width, size.Height})

	assert.ErrorIs(t, f.Save(filepath.Join(dir, "missing", "a.png")), os.ErrNotExist)
	assert.ErrorIs(t, f.Save(filepath.Join(dir, "a.gif")), montecarlo.ErrInvalid)
	assert.NoFileExists(t, filepath.Join(dir, "a.gif"))
	for _, f.DPI = range []int{-1, 1e6} {
		assert.ErrorIs(t, f.Encode(io.Discard, "png"), montecarlo.ErrInvalid)
	}
	assert.ErrorIs(t, new(mcplot.Figure).Encode(io.Discard, "svg"), montecarlo.ErrInvalid)
	assert.NoError(t, (&mcplot.Figure{Width: 99, Height: 99}).Encode(io.Discard, "pdf"))
}

// Poppler, which we did not write, must see in our PDF what gonum puts in a PNG.
func TestPDFLooksLikePNG(t *testing.T) {
	if _, err := exec.LookPath("pdftoppm"); err != nil || testing.Short() {
		t.Skip("needs Poppler's pdftoppm, and time")
	}
	figures := everyKind("θ", draws(1, 30000, (*rng.Rand).ExpFloat64))
	for _, kind := range []string{"trace", "rank", "corner", "points", "annealing"} {
		f := figures[kind]
		f.DPI = 72
		render := exec.CommandContext(t.Context(), "pdftoppm", "-png", "-r", "72")
		render.Stdin = bytes.NewReader(encode(t, f, "both-"+kind, "pdf"))
		got, want := must(png.Decode(bytes.NewReader(must(render.Output())))), must(png.Decode(bytes.NewReader(encode(t, f, "both-"+kind, "png"))))
		const cell = 16 // evens out the two ways of smoothing edges
		var ink, apart float64
		for x0 := 0; x0+cell < want.Bounds().Dx(); x0 += cell {
			for y0 := 0; y0+cell < want.Bounds().Dy(); y0 += cell {
				var sum float64
				for i := range cell * cell {
					a, _, _, _ := got.At(x0+i%cell, y0+i/cell).RGBA()
					b, _, _, _ := want.At(x0+i%cell, y0+i/cell).RGBA()
					sum, ink = sum+float64(a)-float64(b), ink+2*0xffff-float64(a)-float64(b)
				}
				apart += math.Abs(sum)
			}
		}
		assert.Less(t, apart/ink, 0.25, kind) // unrelated pictures come near 1
	}
}

func TestAMillionDrawsMakeASmallFile(t *testing.T) {
	if testing.Short() {
		t.Skip("a million draws")
	}
	for kind, f := range everyKind("θ", draws(1, 1_000_000, (*rng.Rand).NormFloat64)) {
		assert.Less(t, len(encode(t, f, "million-"+kind, "svg")), 400_000, kind)
	}
}

func TestResultsOfJobs(t *testing.T) {
	ctx, bowl := t.Context(), func(x []float64) float64 { return x[0]*x[0] + x[len(x)-1]*x[len(x)-1] }
	chains := must(mcmc.Run(ctx, montecarlo.TargetFunc(func(x []float64) float64 { return -bowl(x) }), []float64{0, 0},
		mcmc.Options{Method: mcmc.Metropolis{}, Draws: 100, Names: []string{"first", "second"}}))
	all := texts(t, encode(t, must(mcplot.Trace(chains, 1)), "job-trace", "svg"))
	assert.Subset(t, all, []string{"second", "chain 1", "chain 4", "draw"})
	assert.NotContains(t, all, "chain 0")
	assert.NotContains(t, all, "first")

	for name, box := range map[string]montecarlo.Box{"plane": montecarlo.Cube(2, math.Inf(-1), math.Inf(1)), "line": montecarlo.Cube(1, -3, 3)} {
		res := must(integrate.Run(ctx, integrate.Func(func(x []float64) float64 { return math.Exp(-bowl(x)) }), box,
			integrate.Options{Method: integrate.Vegas{}, MaxEvals: 20000}))
		assert.Contains(t, texts(t, encode(t, must(mcplot.VegasGrid(res.Map, 0, box.Dim()-1)), "job-"+name, "svg")), "x[0]")
		assert.ErrorIs(t, errOf(mcplot.VegasGrid(res.Map, 0, 2)), montecarlo.ErrInvalid)
		f := must(mcplot.Convergence(mcplot.History("Vegas", res), mcplot.Curve{Evals: []int64{9}, Errors: []float64{0}}))
		assert.Subset(t, texts(t, encode(t, f, "job-history-"+name, "svg")), []string{"Vegas", "1/√N", "1/N", "curve 1 (nothing to show)"})
	}

	search := must(optimize.Minimize(ctx, bowl, montecarlo.Cube(2, -1, 2), optimize.Options{Method: optimize.RandomSearch{}, MaxEvals: 300, Trace: true}))
	assert.Len(t, must(mcplot.Annealing(search.Trace)).Plots, 1, "no temperature")
}

func TestHistogramDensity(t *testing.T) {
	counts := draws(1, 2000, func(r *rng.Rand) float64 { return math.Floor(2 * r.ExpFloat64()) })
	encode(t, must(mcplot.Histogram(counts, func(k float64) float64 {
		require.True(t, k >= 0 && k == math.Trunc(k), k)
		return math.Exp(-k/2) * -math.Expm1(-0.5)
	})), "density-counts", "svg")

	squares := draws(1, 2000, func(r *rng.Rand) float64 { u := r.Float64(); return u * u })
	squares[0], squares[1] = 0, 1e6
	f := must(mcplot.Histogram(squares, func(x float64) float64 { return 0.5 / math.Sqrt(x) * math.Sqrt(math.Copysign(1, 1-x)) }))
	assert.Contains(t, texts(t, encode(t, f, "density-pole", "svg")), "value (1 of 2000 lie beyond the axis)")
	assert.Less(t, f.Plots[0][0].Y.Max, 10.0)
}

func TestBadInput(t *testing.T) {
	one, many := mcplot.Params{{Chains: [][]float64{{1, 2}}}}, slices.Repeat(mcplot.Params{{Chains: [][]float64{{1}}}}, 33)
	for i, err := range []error{
		errOf(mcplot.Trace(nil)),
		errOf(mcplot.Trace((*mcmc.Result)(nil))),
		errOf(mcplot.Trace(one, 1)),
		errOf(mcplot.Rank(many)),
		errOf(mcplot.Rank(mcplot.Params{{}})),
		errOf(mcplot.Autocorrelation(mcplot.Params{{Chains: [][]float64{{}}}})),
		errOf(mcplot.Corner(many[:17])),
		errOf(mcplot.Corner(append(one, many[0]))),
		errOf(mcplot.Histogram(nil, nil)),
		errOf(mcplot.Convergence()),
		errOf(mcplot.Convergence(mcplot.Curve{Evals: []int64{1}})),
		errOf(mcplot.VegasGrid(nil, 0, 1)),
		errOf(mcplot.Points(0, 1)),
		errOf(mcplot.Points(0, 1, mcplot.PointSet{Points: []float64{1, 2}})),
		errOf(mcplot.Points(0, 1, mcplot.PointSet{Dim: 2, Points: []float64{1, 2, 3}})),
		errOf(mcplot.Annealing(nil)),
		errOf(mcplot.Tour(nil, nil)),
		errOf(mcplot.Tour([][2]float64{{}}, []int{1})),
	} {
		assert.ErrorIs(t, err, montecarlo.ErrInvalid, i)
	}
	holed := []float64{1, math.NaN()}
	for _, err := range []error{
		errOf(mcplot.Corner(mcplot.Params{{Chains: [][]float64{holed}}})),
		errOf(mcplot.Histogram(holed, nil)),
		errOf(mcplot.Points(0, 1, mcplot.PointSet{Dim: 2, Points: holed})),
		errOf(mcplot.Tour([][2]float64{[2]float64(holed)}, nil)),
	} {
		require.ErrorIs(t, err, montecarlo.ErrNotFinite)
		assert.ErrorContains(t, err, "value 1 ")
	}
}

func BenchmarkAMillionDraws(b *testing.B) {
	chains := func(seed uint64) [][]float64 {
		return slices.Collect(slices.Chunk(draws(seed, 1_000_000, (*rng.Rand).NormFloat64), 250_000))
	}
	params := mcplot.Params{{Chains: chains(1)}, {Chains: chains(2)}}
	for name, draw := range map[string]func(mcplot.Draws, ...int) (*mcplot.Figure, error){
		"Trace": mcplot.Trace, "Rank": mcplot.Rank, "Autocorrelation": mcplot.Autocorrelation, "Corner": mcplot.Corner,
	} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				require.NoError(b, must(draw(params)).Encode(io.Discard, "png"))
			}
		})
	}
}
