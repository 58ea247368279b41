// Normalquantile generates the kernels for NormalQuantile. They follow their
// twin operation for operation.
package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/montecarlo/montecarlo/internal/simd/asm/vec"
)

const (
	sqrt2Pi       = 2.5066282746310002
	centralSquare = 3.0 / 16
	signBit       = 1 << 63

	// marksPerByte is how many values one step of the central kernel takes.
	marksPerByte = 8
)

type rational [2][8]float64

var (
	centralRational = rational{
		{
			738.290650877502, 49193.77889008957, 115401.37833491928, 81435.01757663912,
			24048.417847506367, 3326.8791452847613, 213.12880727700744, 5.089415545998544,
		},
		{
			26660.37138609855, 90840.39634255104, 91799.41563645161, 39544.10826510591,
			8364.780966759257, 908.2955583673423, 48.40327744495438, 1,
		},
	}
	tailRational = rational{
		{
			1.1488203941194666e-06, 9.853614245691301e-05, 0.002352191942959199, 0.023530904513241274,
			0.11440975456810727, 0.26961448814474837, 0.25716736478665236, 0.033040704099075585,
		},
		{
			1.3200563337248831e-06, 0.00012219159820808884, 0.0033307693776671583, 0.04015599608400601,
			0.2506533067475224, 0.8443886444153533, 1.4536293876417552, 1,
		},
	}
)

func (r *rational) at(v vec.ISA, t vec.Op) vec.Op {
	s := v.Mul(t, t)
	polynomial := func(c [8]float64) vec.Op {
		return v.MulAdd(v.Horner(s, c[0], c[2], c[4], c[6]), t, v.Horner(s, c[1], c[3], c[5], c[7]))
	}
	return v.Div(polynomial(r[0]), polynomial(r[1]))
}

func main() {
	vec.Generate(func(v vec.ISA) {
		central(v)
		tail(v)
		countInside(v)
	})
}

// central stores the quantiles of central values. It stores the others as they
// are, and sets their bits in marks.
func central(v vec.ISA) {
	v.Func("centralQuantiles", "func(dst, p []float64, marks []byte)")
	dst, marks := vec.Base("dst"), vec.Base("marks")
	src, n := vec.Slice("p")
	vec.Loop(n, marksPerByte, func(i reg.Register, _ operand.LabelRef) {
		var all reg.GPVirtual
		for first := 0; first < marksPerByte; first += v.Width {
			p := v.Load(vec.At(src, i).Offset(8 * first))
			q := v.Sub(p, vec.Float(0.5))
			s := v.Mul(q, q)
			t := v.Sub(v.Load(vec.Float(centralSquare)), s)
			z := v.Mul(q, v.MulAdd(s, centralRational.at(v, t), vec.Float(sqrt2Pi)))
			out, mask := keepTails(v, s, z, p)
			v.Store(vec.At(dst, i).Offset(8*first), out)
			if first == 0 {
				all = mask
			} else {
				build.SHLL(operand.U8(first), mask)
				build.ORL(mask, all)
			}
		}
		build.MOVB(all.As8(), operand.Mem{Base: marks})
		build.INCQ(marks)
	})
	v.Return()
}

// keepTails returns z where s is central and p elsewhere, and a bit for each
// element that is p.
func keepTails(v vec.ISA, s, z, p vec.Op) (vec.Op, reg.GPVirtual) {
	out, mask := v.Reg(), build.GP32()
	if v == vec.AVX2 {
		m := v.Reg()
		build.VCMPPD(operand.U8(vec.NotLessOrEqual), vec.Float(centralSquare), s, m)
		build.VBLENDVPD(m, p, z, out)
		build.VMOVMSKPD(m, mask)
	} else {
		k := build.K()
		build.VCMPPD(operand.U8(vec.NotLessOrEqual), vec.Float(centralSquare), s, k)
		build.VBLENDMPD(p, z, k, out)
		build.KMOVB(k, mask)
	}
	return out, mask
}

// tail replaces values that are neither central nor far out by their quantiles.
// It makes two passes, since the processor cannot overlap the steps of one so
// long a chain.
func tail(v vec.ISA) {
	v.Func("tailRadii", "func(p []float64)")
	inPlace(v, func(p vec.Op) vec.Op {
		tail := v.Apply(build.VMINPD, p, v.Sub(v.Load(vec.Float(1)), p))
		r := v.Reg()
		build.VSQRTPD(v.Mul(v.Log(tail), vec.Float(-2)), r)
		return v.Or(r, v.And(v.Sub(p, vec.Float(0.5)), vec.Bits(signBit)))
	})
	v.Func("tailQuantiles", "func(p []float64)")
	inPlace(v, func(signed vec.Op) vec.Op {
		sign := v.And(signed, vec.Bits(signBit))
		t := v.Sub(v.Xor(signed, sign), vec.Float(2.25))
		return v.Or(v.Add(v.Add(tailRational.at(v, t), t), vec.Float(1.375)), sign)
	})
}

func inPlace(v vec.ISA, f func(vec.Op) vec.Op) {
	p, n := vec.Slice("p")
	vec.Loop(n, v.Width, func(i reg.Register, _ operand.LabelRef) {
		v.Store(vec.At(p, i), f(v.Load(vec.At(p, i))))
	})
	v.Return()
}

// countInside counts the values in the leading vectors that lie in (0, 1).
func countInside(v vec.ISA) {
	v.Func("countInside", "func(p []float64) int")
	src, n := vec.Slice("p")
	done := vec.Loop(n, v.Width, func(i reg.Register, done operand.LabelRef) {
		p := v.Load(vec.At(src, i))
		v.JumpIfAny(v.Apply(build.VMINPD, p, v.Sub(v.Load(vec.Float(1)), p)), vec.NotGreater, vec.Float(0), done)
	})
	build.Store(done, build.ReturnIndex(0))
	v.Return()
}
