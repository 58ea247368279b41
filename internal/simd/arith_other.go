//go:build purego || !amd64

package simd

func arithVectors(_ arithOp, _, _, _ []float64, _, _ float64) int { return 0 }
func addColumnsVectors(_, _, _ []float64) int                     { return 0 }

func sumBlocks(x []float64) float64    { return sumBlocksGo(x) }
func dotBlocks(x, y []float64) float64 { return dotBlocksGo(x, y) }
