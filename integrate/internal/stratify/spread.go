package stratify

// A spread is the scatter of standardised values in part of the cube. For a
// vector it is summed over the components.
type spread struct {
	count, squares float64
	sums           []float64
}

func newSpreads(n, width int) []spread {
	all, sums := make([]spread, n), make([]float64, n*width)
	for i := range all {
		all[i].sums = sums[i*width:][:width]
	}
	return all
}

func (s *spread) add(row []float64) {
	s.count++
	for c, v := range row {
		s.sums[c] += v
		s.squares += v * v
	}
}

// variance is drawn toward a prior one, as if that had been seen at a few more
// points: a part where nothing was found may yet hold something.
func (s *spread) variance(prior, points float64) float64 {
	scatter := s.squares
	for _, sum := range s.sums {
		scatter -= sum * sum / max(s.count, 1)
	}
	return (max(scatter, 0) + points*prior) / (max(s.count-1, 0) + points)
}
