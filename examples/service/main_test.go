package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"math"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/estimate"
)

// exact is Kemna and Vorst's (1990) closed form: the geometric mean is log-normal.
func exact(strike float64) float64 {
	const n = 12.0
	mean := math.Log(100) + (0.05-0.02)*(n+1)/(2*n)
	variance := 0.04 * (n + 1) * (2*n + 1) / (6 * n * n)
	cdf := func(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }
	d := (mean - math.Log(strike)) / math.Sqrt(variance)
	return math.Exp(-0.05) * (math.Exp(mean+variance/2)*cdf(d+math.Sqrt(variance)) - strike*cdf(d))
}

func serve(t *testing.T, cores int) *httptest.Server {
	s := httptest.NewServer(newServer(cores, slog.New(slog.NewJSONHandler(io.Discard, nil))))
	t.Cleanup(s.Close)
	return s
}

func get(t *testing.T, s *httptest.Server, query string) (status int, a answer) {
	reply, err := s.Client().Get(s.URL + "/asian?" + query)
	require.NoError(t, err)
	defer func() { assert.NoError(t, reply.Body.Close()) }()
	if reply.StatusCode == http.StatusOK {
		require.NoError(t, json.NewDecoder(reply.Body).Decode(&a))
	}
	return reply.StatusCode, a
}

func TestConcurrentRequestsGetTheBitsOfALocalCall(t *testing.T) {
	s := serve(t, 3)
	for i := range 12 {
		strike := float64(90 + i)
		t.Run(fmt.Sprint(strike), func(t *testing.T) {
			t.Parallel()
			status, a := get(t, s, fmt.Sprintf("strike=%v&reltol=0.01&within=10s", strike))
			require.Equal(t, http.StatusOK, status)
			want, err := estimate.Mean(t.Context(), asian(strike), estimate.Options{RelTol: 0.01, MaxEvals: 1e10})
			require.NoError(t, err)
			assert.Equal(t, strike, a.Strike)
			assert.Equal(t, want.String(), a.Price.String())
			assert.Equal(t, want.Estimate, a.Price.Estimate)
			assert.InDelta(t, exact(strike), a.Price.Value, 5*a.Price.StdErr)
		})
	}
}

// The tolerance would take hours, so only a deadline can end these requests.
func TestADeadlineGivesTheEstimateSoFar(t *testing.T) {
	status, a := get(t, serve(t, 1), "strike=100&reltol=1e-9&within=500ms")
	require.Equal(t, http.StatusOK, status)
	assert.Equal(t, montecarlo.StopCancelled, a.Price.Stop)
	assert.True(t, a.Price.Warnings.Has(montecarlo.WarnTolerance))
	assert.InDelta(t, exact(100), a.Price.Value, 6*a.Price.StdErr)

	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	reply := httptest.NewRecorder()
	busy := newServer(0, slog.New(slog.DiscardHandler))
	busy.ServeHTTP(reply, httptest.NewRequestWithContext(ctx, "GET", "/asian?strike=100&within=10s", nil))
	assert.Equal(t, http.StatusServiceUnavailable, reply.Code)
}

func TestBadRequestsAreRefused(t *testing.T) {
	s := serve(t, 1)
	for _, query := range []string{"", "strike=NaN", "strike=1&reltol=0", "strike=1&within=1h"} {
		status, _ := get(t, s, query)
		assert.Equal(t, http.StatusBadRequest, status, query)
	}
}
