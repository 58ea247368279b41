// Arith generates the kernels for arithmetic on whole vectors, and for Softplus.
package main

import (
	"strings"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/montecarlo/montecarlo/internal/simd/asm/vec"
)

const (
	sumLanes = 16
	signBit  = 1 << 63
)

// values holds a kernel's parameters by name: a vector from each slice, and
// each scalar in every element. That of dst is left in memory.
type values map[string]vec.Op

func main() {
	vec.Generate(func(v vec.ISA) {
		for _, op := range []struct {
			name string
			f    func(a, b vec.Op) vec.Op
		}{{"add", v.Add}, {"sub", v.Sub}, {"mul", v.Mul}, {"div", v.Div}} {
			elementwise(v, op.name, "dst, x, y", "", func(p values) values { return values{"dst": op.f(p["x"], p["y"])} })
		}
		elementwise(v, "sqrt", "dst, x", "", func(p values) values {
			root := v.Reg()
			build.VSQRTPD(p["x"], root)
			return values{"dst": root}
		})
		elementwise(v, "scaleShift", "dst, x", "scale, shift", func(p values) values {
			return values{"dst": v.MulAdd(p["x"], p["scale"], p["shift"])}
		})
		elementwise(v, "addScaled", "dst, x", "scale", func(p values) values {
			return values{"dst": v.MulAdd(p["x"], p["scale"], p["dst"])}
		})
		elementwise(v, "addProduct", "dst, x, y", "", func(p values) values {
			return values{"dst": v.MulAdd(p["x"], p["y"], p["dst"])}
		})
		elementwise(v, "addColumns", "dst, x, y, z, w", "a, b, c, d", func(p values) values {
			sum := v.MulAdd(p["x"], p["a"], p["dst"])
			sum = v.MulAdd(p["y"], p["b"], sum)
			sum = v.MulAdd(p["z"], p["c"], sum)
			return values{"dst": v.MulAdd(p["w"], p["d"], sum)}
		})
		elementwise(v, "negAbs", "dst, x", "", func(p values) values {
			return values{"dst": v.Or(p["x"], vec.Bits(signBit))}
		})
		elementwise(v, "finishSoftplus", "dst, slope, x", "", func(p values) values { return finishSoftplus(v, p) })
		reduction(v, "sum", "x", func(at func(string) vec.Op) vec.Op { return at("x") })
		reduction(v, "dot", "x, y", func(at func(string) vec.Op) vec.Op { return v.Mul(v.Load(at("x")), at("y")) })
	})
}

func finishSoftplus(v vec.ISA, p values) values {
	one, e := v.Load(vec.Float(1)), p["slope"]
	u := v.Add(e, one)
	inverse := v.Div(one, u)
	log1p := v.MulAdd(v.Sub(e, v.Sub(u, one)), inverse, p["dst"])
	sign := v.Or(v.And(p["x"], vec.Bits(signBit)), one)
	return values{
		"dst":   v.Add(v.Apply(build.VMAXPD, p["x"], vec.Float(0)), log1p),
		"slope": v.Mul(v.Apply(build.VMAXPD, sign, e), inverse),
	}
}

func names(list string) []string { return strings.Fields(strings.ReplaceAll(list, ",", " ")) }

// bases loads the addresses of the slices, and the length of x.
func bases(slices string) (map[string]reg.Register, reg.Register) {
	base := map[string]reg.Register{}
	for _, name := range names(slices) {
		base[name] = vec.Base(name)
	}
	return base, build.Load(build.Param("x").Len(), build.GP64())
}

// elementwise emits a kernel that stores what f returns, for each whole vector
// of x.
func elementwise(v vec.ISA, name, slices, scalars string, f func(values) values) {
	signature := slices + " []float64"
	if scalars != "" {
		signature += ", " + scalars + " float64"
	}
	v.Func(name, "func("+signature+")")
	base, n := bases(slices)
	p := values{}
	for _, s := range names(scalars) {
		p[s] = v.Broadcast(s)
	}
	vec.Loop(n, v.Width, func(i reg.Register, _ operand.LabelRef) {
		for _, s := range names(slices) {
			if p[s] = vec.At(base[s], i); s != "dst" {
				p[s] = v.Load(p[s])
			}
		}
		results := f(p)
		for _, s := range names(slices) {
			if result, ok := results[s]; ok {
				v.Store(vec.At(base[s], i), result)
			}
		}
	})
	v.Return()
}

// reduction emits a kernel that sums terms in sumLanes lanes, and then folds
// the upper half of the lanes onto the lower until one is left.
func reduction(v vec.ISA, name, slices string, term func(at func(slice string) vec.Op) vec.Op) {
	v.Func(name, "func("+slices+" []float64) float64")
	base, n := bases(slices)
	sums := make([]vec.Op, sumLanes/v.Width)
	for k := range sums {
		sums[k] = v.Load(vec.Float(0))
	}
	vec.Loop(n, sumLanes, func(i reg.Register, _ operand.LabelRef) {
		for k, sum := range sums {
			at := func(slice string) vec.Op { return vec.At(base[slice], i).Offset(8 * k * v.Width) }
			build.VADDPD(term(at), sum, sum)
		}
	})
	for half := len(sums) / 2; half > 0; half /= 2 {
		for k := range half {
			sums[k] = v.Add(sums[k], sums[k+half])
		}
	}
	sum, upper := sums[0].(reg.VecVirtual), v.Reg()
	if v == vec.AVX512 {
		build.VEXTRACTF64X4(operand.U8(1), sum, upper.AsY())
		build.VADDPD(upper.AsY(), sum.AsY(), sum.AsY())
	}
	build.VEXTRACTF128(operand.U8(1), sum.AsY(), upper.AsX())
	build.VADDPD(upper.AsX(), sum.AsX(), sum.AsX())
	build.VHADDPD(sum.AsX(), sum.AsX(), sum.AsX())
	build.VZEROUPPER() // before the store, which is an SSE instruction
	build.Store(sum.AsX(), build.ReturnIndex(0))
	build.RET()
}
