package progress_test

import (
	"context"
	"fmt"
	"log"

	"github.com/montecarlo/montecarlo/estimate"
	"github.com/montecarlo/montecarlo/progress"
	"github.com/montecarlo/montecarlo/rng"
)

func ExampleBar() {
	res, err := estimate.Mean(context.Background(), (*rng.Rand).Float64,
		estimate.Options{MaxEvals: 100_000, Progress: progress.Bar("mean")})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", res.Value)
	// Output: 0.50
}
