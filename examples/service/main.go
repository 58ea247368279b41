// Service answers HTTP requests for the value of an Asian option, as closely as
// each request's deadline allows:
//
//	go run ./examples/service -listen localhost:8080
//	curl 'localhost:8080/asian?strike=105&within=200ms'
//
// Without -listen, it answers one request of its own and exits.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"log"
	"log/slog"
	"math"
	"net/http"
	"net/http/httptest"
	"net/url"
	"runtime"
	"strconv"
	"time"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/estimate"
	"github.com/montecarlo/montecarlo/rng"
)

// asian returns a trial whose outcome is the discounted payoff of a call on the
// geometric mean of twelve monthly prices.
func asian(strike float64) func(*rng.Rand) float64 {
	const spot, rate, volatility, months = 100, 0.05, 0.2, 12
	drift, step := (rate-volatility*volatility/2)/months, volatility/math.Sqrt(months)
	return func(r *rng.Rand) float64 {
		logPrice, sum := 0.0, 0.0
		for range months {
			logPrice += drift + step*r.NormFloat64()
			sum += logPrice
		}
		return math.Exp(-rate) * max(spot*math.Exp(sum/months)-strike, 0)
	}
}

// A request is what a client asks for.
type request struct {
	strike, relTol float64
	within         time.Duration
}

const longest = 10 * time.Second

func parse(query url.Values) (req request, err error) {
	req = request{relTol: 1e-4, within: time.Second}
	if req.strike, err = strconv.ParseFloat(query.Get("strike"), 64); err != nil || !(0 < req.strike && req.strike < 1e6) {
		return req, fmt.Errorf("strike is %q, want a price", query.Get("strike"))
	}
	if text := query.Get("reltol"); text != "" {
		if req.relTol, err = strconv.ParseFloat(text, 64); err != nil || !(0 < req.relTol && req.relTol < 1) {
			return req, fmt.Errorf("reltol is %q, want a number between 0 and 1", text)
		}
	}
	if text := query.Get("within"); text != "" {
		if req.within, err = time.ParseDuration(text); err != nil || req.within <= 0 || req.within > longest {
			return req, fmt.Errorf("within is %q, want a time up to %v", text, longest)
		}
	}
	return req, nil
}

// An answer holds the result in a named field. Embedding it would promote its
// MarshalJSON, and lose the strike.
type answer struct {
	Strike float64
	Price  estimate.Result
}

// A server runs at most one job for each core. More would only make every job,
// and the timers that end them, late.
type server struct {
	cores chan struct{}
	log   *slog.Logger
}

func newServer(cores int, log *slog.Logger) http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /asian", &server{make(chan struct{}, cores), log})
	return mux
}

func (s *server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	req, err := parse(r.URL.Query())
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	// The job gets nine tenths of the time, and the rest is for the reply.
	if deadline, ok := r.Context().Deadline(); ok {
		req.within = min(req.within, time.Until(deadline))
	}
	ctx, cancel := context.WithTimeout(r.Context(), req.within*9/10)
	defer cancel()

	res, err := s.price(ctx, req)
	s.log.Info("priced", "strike", req.strike, "result", res, "error", err)
	// A job that ran out of time still has an estimate with a true error bar.
	switch late := errors.Is(err, context.DeadlineExceeded); {
	case late && res.Moments.Count() < 2, errors.Is(err, context.Canceled):
		http.Error(w, "there was no time for an estimate", http.StatusServiceUnavailable)
	case err != nil && !late:
		http.Error(w, err.Error(), http.StatusInternalServerError)
	default:
		w.Header().Set("Content-Type", "application/json")
		if err := json.NewEncoder(w).Encode(answer{req.strike, res}); err != nil {
			s.log.Warn("replying", "error", err)
		}
	}
}

func (s *server) price(ctx context.Context, req request) (estimate.Result, error) {
	select {
	case s.cores <- struct{}{}:
		defer func() { <-s.cores }()
	case <-ctx.Done():
		return estimate.Result{Stop: montecarlo.StopCancelled}, ctx.Err()
	}
	return estimate.Mean(ctx, asian(req.strike), estimate.Options{RelTol: req.relTol, MaxEvals: 1e10})
}

func main() {
	listen := flag.String("listen", "", "the address to serve on")
	flag.Parse()
	if *listen != "" {
		service := &http.Server{Addr: *listen, Handler: newServer(runtime.GOMAXPROCS(0), slog.Default()), ReadHeaderTimeout: longest}
		log.Fatal(service.ListenAndServe())
	}
	reply := httptest.NewRecorder()
	newServer(1, slog.New(slog.DiscardHandler)).ServeHTTP(reply, httptest.NewRequest("GET", "/asian?strike=105&reltol=0.01&within=10s", nil))
	fmt.Print(reply.Body)
}
