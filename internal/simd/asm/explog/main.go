// Explog generates the kernels for Exp and Log. They follow their twins
// operation for operation, and stop at the first argument that needs care.
package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/montecarlo/montecarlo/internal/simd/asm/vec"
)

func main() {
	vec.Generate(func(v vec.ISA) {
		kernel(v, "exp", -700, 700, exp)
		kernel(v, "log", 0x1p-1022, math.MaxFloat64, vec.ISA.Log)
	})
}

// kernel applies f to arguments strictly between least and most.
func kernel(v vec.ISA, name string, least, most float64, f func(vec.ISA, vec.Op) vec.Op) {
	v.Func(name, "func(dst, x []float64) int")
	dst := vec.Base("dst")
	src, n := vec.Slice("x")
	done := vec.Loop(n, v.Width, func(i reg.Register, done operand.LabelRef) {
		x := v.Load(vec.At(src, i))
		v.JumpIfAny(x, vec.NotGreater, vec.Float(least), done)
		v.JumpIfAny(x, vec.NotLess, vec.Float(most), done)
		v.Store(vec.At(dst, i), f(v, x))
	})
	build.Store(done, build.ReturnIndex(0))
	v.Return()
}

func exp(v vec.ISA, x vec.Op) vec.Op {
	round := vec.Float(0x1.8p52)
	rounded := v.MulAdd(x, vec.Float(math.Log2E), round) // k is in its low bits
	k := v.Sub(rounded, round)
	r := v.MulAdd(k, vec.Float(-vec.Ln2Lo), v.MulAdd(k, vec.Float(-vec.Ln2Hi), x))
	s := v.Mul(r, r)
	even := v.Horner(s, 1.0/479001600, 1.0/3628800, 1.0/40320, 1.0/720, 1.0/24, 1.0/2)
	odd := v.Horner(s, 1.0/6227020800, 1.0/39916800, 1.0/362880, 1.0/5040, 1.0/120, 1.0/6)
	y := v.Add(v.MulAdd(v.MulAdd(odd, r, even), s, r), vec.Float(1))
	return v.AddInt(y, v.Shl(rounded, 52))
}
