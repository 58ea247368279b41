package particle

// Quantile returns the least value at or below which lies a share p of the weight.
// There must be values, none NaN and all of positive weight. It reorders both slices,
// and takes time in proportion to their length (Hoare's selection).
func Quantile(values, weights []float64, p float64) float64 {
	swap := func(i, j int) {
		values[i], values[j] = values[j], values[i]
		weights[i], weights[j] = weights[j], weights[i]
	}
	for {
		a, b, c := values[len(values)/4], values[len(values)/2], values[len(values)-1-len(values)/4]
		pivot := max(min(a, b), min(max(a, b), c))
		less, more := 0, len(values) // those equal to the pivot end up between
		var below, equal float64
		for i := 0; i < more; {
			switch v := values[i]; {
			case v < pivot:
				below += weights[i]
				swap(i, less)
				i, less = i+1, less+1
			case v > pivot:
				more--
				swap(i, more)
			default:
				equal += weights[i]
				i++
			}
		}
		switch {
		case less > 0 && p <= below:
			values, weights = values[:less], weights[:less]
		case more == len(values) || p <= below+equal:
			return pivot
		default:
			values, weights, p = values[more:], weights[more:], p-below-equal
		}
	}
}
