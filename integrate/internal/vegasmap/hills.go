package vegasmap

import (
	"cmp"
	"slices"

	"github.com/montecarlo/montecarlo/integrate/internal/rule"
	"github.com/montecarlo/montecarlo/integrate/internal/train"
)

// LostHill reports whether a map that climbed by tempering has left another peak
// behind. The uniform probe met only that peak's far flank, so its values show no
// mass. But some of the probe's highest points now lie where the map is sparse, with
// a deep valley between them and the nearest place where it is dense (the
// hill-valley test of Ursem, "Multinational evolutionary algorithms", 1999).
func (h Holdout) LostHill(t *train.Trainer, a *Adapter) (bool, error) {
	if !a.Peaked || a.Spline == nil || len(h.points) == 0 || t.Left() < int64(8*(hillAnchors+len(valleyPlaces)*hillPoints)) {
		return false, nil
	}
	size := func(values []float64) float64 { return max(slices.Max(values), -slices.Min(values)) }
	order := make([]int, len(h.points))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, k int) int { return cmp.Compare(size(h.points[k].Values), size(h.points[i].Values)) })
	left := slices.DeleteFunc(order[:min(len(order), hillPoints)], func(i int) bool {
		return jacobian(a.Spline, h.x[i*t.Dim:][:t.Dim]) < sparseWeight
	})
	if len(left) == 0 {
		return false, nil
	}
	anchors, err := t.Probe(&rule.Rule{Size: hillAnchors, Spline: a.Spline})
	if err != nil {
		return false, err
	}
	dense, weights := slices.Clone(anchors.U), slices.Repeat([]float64{1}, hillAnchors)
	a.Spline.Apply(dense, weights)
	var between, heights []float64
	for _, i := range left {
		x, height := h.x[i*t.Dim:][:t.Dim], size(h.points[i].Values)
		var nearest []float64
		for k, weight := range weights {
			y := dense[k*t.Dim:][:t.Dim]
			if size(anchors.Values[k*t.Width:][:t.Width])/weight >= height && (nearest == nil || distance(x, y) < distance(x, nearest)) {
				nearest = y
			}
		}
		if nearest == nil {
			continue
		}
		heights = append(heights, height)
		for _, along := range valleyPlaces {
			for k, v := range x {
				between = append(between, v+along*(nearest[k]-v))
			}
		}
	}
	values, err := t.Evaluate(between)
	if err != nil {
		return false, err
	}
	for i, height := range heights {
		deep := 0
		for row := range slices.Chunk(values[i*len(valleyPlaces)*t.Width:][:len(valleyPlaces)*t.Width], t.Width) {
			if size(row) < valleyDepth*height {
				deep++
			}
		}
		if deep > len(valleyPlaces)/2 {
			return true, nil
		}
	}
	return false, nil
}

func distance(x, y []float64) (squares float64) {
	for k, v := range x {
		squares += (v - y[k]) * (v - y[k])
	}
	return squares
}

// jacobian returns the weight that a spline gives the point x.
func jacobian(s *rule.Spline, x []float64) float64 {
	weight := 1.0
	for k, v := range x {
		c := s.Axis(k)
		_, slope := c.At(c.Invert(v))
		weight *= slope
	}
	return weight
}
