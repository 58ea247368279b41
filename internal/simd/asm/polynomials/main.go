// Polynomials generates the kernel for sums of rows times polynomials.
package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/montecarlo/montecarlo/internal/simd/asm/vec"
)

func main() {
	vec.Generate(func(v vec.ISA) {
		v.Func("polynomials", "func(dst, t, rows []float64, stride int, lengths []uint8, coefficients []float64) int")
		_, left := vec.Slice("dst")
		i := build.GP64()
		build.XORQ(i, i)
		// Four vectors at once hide the latency of Horner's rule.
		blocks(v, 4, i, left)
		blocks(v, 1, i, left)
		build.Store(i, build.ReturnIndex(0))
		v.Return()
	})
}

// blocks emits a loop that advances i by some vectors while as many are left.
func blocks(v vec.ISA, vectors int, i, left reg.Register) {
	label := func(name string) string { return fmt.Sprint(name, vectors) }
	to := func(name string) operand.LabelRef { return operand.LabelRef(label(name)) }
	at := func(base reg.Register, k int) operand.Mem { return vec.At(base, i).Offset(8 * k * v.Width) }
	step := operand.U32(vectors * v.Width)

	build.Label(label("block"))
	build.CMPQ(left, step)
	build.JL(to("done"))
	ts, sums, values := make([]vec.Op, vectors), make([]vec.Op, vectors), make([]vec.Op, vectors)
	t := vec.Base("t")
	for k := range vectors {
		ts[k], sums[k] = v.Load(at(t, k)), v.Load(vec.Float(0))
	}
	row, next, stride := vec.Base("rows"), vec.Base("coefficients"), build.Load(build.Param("stride"), build.GP64())
	length, rows := vec.Slice("lengths")
	coefficient := func() vec.Op {
		c := v.Reg()
		build.VBROADCASTSD(operand.Mem{Base: next}, c)
		build.ADDQ(operand.U8(8), next)
		return c
	}

	build.Label(label("row"))
	terms := build.GP64()
	build.MOVBQZX(operand.Mem{Base: length}, terms)
	build.TESTQ(terms, terms)
	build.JE(to("skip"))
	highest := coefficient()
	for k := range values {
		values[k] = v.Load(highest)
	}
	build.DECQ(terms)
	build.JE(to("add"))
	build.Label(label("term"))
	c := coefficient()
	for k, value := range values {
		build.VMULPD(ts[k], value, value)
		build.VADDPD(c, value, value)
	}
	build.DECQ(terms)
	build.JNE(to("term"))
	build.Label(label("add"))
	for k, sum := range sums {
		build.VADDPD(v.Mul(values[k], at(row, k)), sum, sum)
	}
	build.Label(label("skip"))
	build.LEAQ(vec.At(row, stride), row)
	build.INCQ(length)
	build.DECQ(rows)
	build.JNE(to("row"))

	dst := vec.Base("dst")
	for k, sum := range sums {
		v.Store(at(dst, k), sum)
	}
	build.ADDQ(step, i)
	build.SUBQ(step, left)
	build.JMP(to("block"))
	build.Label(label("done"))
}
