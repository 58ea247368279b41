//go:build cuba

package main

/*
#cgo LDFLAGS: -lcuba -lm
#include <cuba.h>

extern int evaluate(int *dim, double *x, int *components, double *f, void *data, int *n);

enum { batch = 1000, lastRegions = 4 };

// A seed of 0 asks for Sobol's points, and a tolerance of 0 spends the budget.
static double integrate(char method, int dim, int budget) {
	integrand_t f = (integrand_t)(void *)evaluate;
	int regions, evals, fail, start = budget / 8;
	double value, error, prob;
	switch (method) {
	case 'v':
		start = start < 1000 ? start : 1000;
		Vegas(dim, 1, f, 0, batch, 0, 0, 0, 0, 0, budget, start, start / 2, batch, 0, 0, 0, &evals, &fail, &value, &error, &prob);
		break;
	case 's':
		start = start < 4000 ? start : 4000;
		Suave(dim, 1, f, 0, batch, 0, 0, 0, 0, 0, budget, start, 2, 25, 0, 0, &regions, &evals, &fail, &value, &error, &prob);
		break;
	case 'd':
		Divonne(dim, 1, f, 0, batch, 1e-4, 0, 0, 0, 0, budget, 47, 1, 1, 5, 0, 10, 0.25, 0, dim, 0, 0, 0, 0, 0,
			&regions, &evals, &fail, &value, &error, &prob);
		break;
	default:
		Cuhre(dim, 1, f, 0, batch, 0, 0, lastRegions, 0, budget, 0, 0, 0, &regions, &evals, &fail, &value, &error, &prob);
	}
	return value;
}
*/
import "C"

func init() {
	runCuba = func(method string, f integrand, dim int, budget int64) float64 {
		current = f
		return float64(C.integrate(C.char(method[0]), C.int(dim), C.int(budget)))
	}
}
