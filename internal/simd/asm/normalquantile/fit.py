"""Prints the coefficients of NormalQuantile. Needs mpmath.

Each rational function is fitted at Chebyshev points by linear least squares,
reweighted by Lawson's rule so that the largest relative error of the quantile
is nearly as small as it can be.
"""
from mpmath import mp, mpf, cos, erfinv, exp, findroot, log, lu_solve, matrix, ncdf, pi, polyval, sqrt

mp.dps = 70


def fit(name, point, lo, hi, m, n, count=70):
    """point(t) gives the value at t, and the quantile's relative error per unit of its error."""
    ts = [lo + (hi - lo) * (1 - cos(pi * (i + 0.5) / count)) / 2 for i in range(count)]
    ys, ws = zip(*map(point, ts))
    lawson, den = [1] * count, [1] * count
    for step in range(10):
        rows = [[t**j for j in range(m + 1)] + [-y * t**j for j in range(1, n + 1)] for t, y in zip(ts, ys)]
        scale = [sqrt(l) * w / d for l, w, d in zip(lawson, ws, den)]
        a = matrix([[s * x for x in row] for s, row in zip(scale, rows)])
        c = list(lu_solve(a.T * a, a.T * matrix([s * y for s, y in zip(scale, ys)])))
        p, q = c[m::-1], c[:m:-1] + [1]
        den = [polyval(q, t) for t in ts]
        errors = [abs(polyval(p, t) / d - y) * w for t, d, y, w in zip(ts, den, ys, ws)]
        if step > 2:
            lawson = [l * e / max(errors) for l, e in zip(lawson, errors)]
    print(name, "error %.1e" % max(errors))
    for poly in p, q:
        print(" ", ", ".join(repr(float(x)) for x in poly))


def central(t):
    s = mpf(3) / 16 - t
    ratio = sqrt(2) * erfinv(2 * sqrt(s)) / sqrt(s)
    return (ratio - mpf(float(sqrt(2 * pi)))) / s, s / ratio


def tail(r0, z0):
    def point(t):
        r = r0 + t
        z = findroot(lambda z: log(ncdf(-z)) + r * r / 2, r - 0.5)
        return z - z0 - t, 1 / z
    return point


fit("central", central, mpf(0), mpf(3) / 16, 7, 7)
fit("tail", tail(mpf(2.25), mpf(1.375)), mpf(0), mpf(5), 7, 7)
fit("far", tail(mpf(7.25), mpf(6.75)), mpf(0), mpf(31.5), 7, 7)


def mills(t):
    z = mpf(1.75) + t
    ratio = ncdf(-z) * sqrt(2 * pi) * exp(z * z / 2)
    return 1 / ratio - z, ratio


fit("MillsRatio, in package special,", mills, mpf(0), mpf(6.25), 7, 7)
