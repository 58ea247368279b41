package simd

//go:generate go run -C asm ./polynomials -pkg simd -out ../polynomials_avx_amd64.s -stubs ../polynomials_avx_amd64.go

// Polynomials sets dst[i] to the sum over r of rows[r·stride + i] times
// polynomial r at t[i]. That polynomial has the next lengths[r] coefficients,
// the highest power first. It returns the coefficients that are left.
// It is quickest if len(dst) is a multiple of [Lanes].
func Polynomials(dst, t, rows []float64, stride int, lengths []uint8, coefficients []float64) (rest []float64) {
	total := 0
	for _, n := range lengths {
		total += int(n)
	}
	coefficients, rest = coefficients[:total], coefficients[total:]
	if len(dst) == 0 || len(lengths) == 0 {
		clear(dst)
		return rest
	}
	t, _ = t[:len(dst)], rows[(len(lengths)-1)*stride+len(dst)-1] // the kernel checks no bounds
	i := polynomialVectors(dst, t, rows, stride, lengths, coefficients)
	for ; i+4 <= len(dst); i += 4 {
		dst[i], dst[i+1], dst[i+2], dst[i+3] = fourPolynomials((*[4]float64)(t[i:]), rows[i:], stride, lengths, coefficients)
	}
	for ; i < len(dst); i++ {
		sum, c := 0.0, coefficients
		for r, n := range lengths {
			if n > 0 {
				value := c[0]
				for _, v := range c[1:n] {
					value = madd(value, t[i], v)
				}
				sum, c = madd(value, rows[r*stride+i], sum), c[n:]
			}
		}
		dst[i] = sum
	}
	return rest
}

// fourPolynomials does four points at once, which hides the latency of Horner's rule.
func fourPolynomials(t *[4]float64, rows []float64, stride int, lengths []uint8, c []float64) (s0, s1, s2, s3 float64) {
	t0, t1, t2, t3 := t[0], t[1], t[2], t[3]
	for r, n := range lengths {
		if n == 0 {
			continue
		}
		h0, h1, h2, h3 := c[0], c[0], c[0], c[0]
		for _, v := range c[1:n] {
			h0, h1, h2, h3 = madd(h0, t0, v), madd(h1, t1, v), madd(h2, t2, v), madd(h3, t3, v)
		}
		row := (*[4]float64)(rows[r*stride:])
		s0, s1, s2, s3, c = madd(h0, row[0], s0), madd(h1, row[1], s1), madd(h2, row[2], s2), madd(h3, row[3], s3), c[n:]
	}
	return s0, s1, s2, s3
}
