package vec

import "math"

// Ln2Hi and Ln2Lo are ln 2 in two parts, as the twins split it.
const (
	Ln2Hi = 0x1.62e42feep-1
	Ln2Lo = math.Ln2 - Ln2Hi
)

// Log follows its twin, for normal positive numbers.
func (v ISA) Log(x Op) Op {
	const sqrtHalfBits = 0x3fe6a09e667f3bcd
	// The exponent is kept with its bias, since AVX2 has no signed 64-bit shift.
	const oneBits = 1023 << 52
	biased := v.Shr(v.AddInt(x, Bits(oneBits-sqrtHalfBits)), 52)
	k := v.Sub(v.Or(biased, Float(0x1p52)), Float(0x1p52+1023))
	f := v.Sub(v.AddInt(v.SubInt(x, v.Shl(biased, 52)), Bits(oneBits)), Float(1))
	s := v.Div(f, v.Add(f, Float(2)))
	z := v.Mul(s, s)
	w := v.Mul(z, z)
	even := v.Horner(w, 2.0/19, 2.0/15, 2.0/11, 2.0/7, 2.0/3)
	odd := v.Horner(w, 2.0/21, 2.0/17, 2.0/13, 2.0/9, 2.0/5)
	small := v.MulAdd(s, v.Sub(v.Mul(v.MulAdd(odd, z, even), z), f), v.Mul(k, Float(Ln2Lo)))
	return v.MulAdd(k, Float(Ln2Hi), v.Add(small, f))
}
