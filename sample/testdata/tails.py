"""Writes tails.txt: distribution functions far into both tails, and moments.

    python3 tails.py > tails.txt    (needs SciPy and mpmath)

A line "Name parameters... | mean variance" is followed by lines
"x P(X <= x) P(X > x)". SciPy chooses the points. The probabilities are mpmath's,
from closed forms, series or quadrature, and the moments SciPy's or textbook
formulas in mpmath.
"""
import math
import warnings

import mpmath as mp
from mpmath import exp, log, mpf, pi, sqrt
from mpmath import loggamma as lg
from scipy import stats

warnings.simplefilter("ignore")
mp.mp.dps = 350  # so that one tail can be 1 less the other
LEVELS = [1e-290, 1e-60, 1e-12, 1e-3, 0.2, 0.47]
INF = math.inf


def emit(name, params, law, cdf, moments=None, extra=(), discrete=False):
    mean, var = moments or law.stats()
    print(name, *params, "|", repr(float(mean)), repr(float(var)))
    xs = list(extra) + ([f(p) for p in LEVELS for f in (law.ppf, law.isf)] if law else [])
    for x in sorted({int(x) if discrete else float(x) for x in xs if math.isfinite(x)}):
        p = cdf(mpf(x))
        if min(p, 1 - p) > 1e-300 and (discrete or not 0 < abs(x) < 1e-305):
            print(" ", repr(x), repr(float(p)), repr(float(1 - p)))


def each(*cases):
    for case in cases:
        yield case, [mpf(v) for v in case]


def series(ratio):
    total, term, k = mpf(1), mpf(1), 0
    while term > total * mp.eps:
        term *= ratio(k)
        total, k = total + term, k + 1
    return total


def bell(logf, x, mode, sd):
    """The distribution function of a narrow density, by quadrature."""
    with mp.workdps(60):
        step = mp.sign(x - mode + sd / 1e9) * sd / (1 + abs(x - mode) / sd / 4)
        top = logf(x)
        tail = abs(mp.quad(lambda u: exp(logf(x + u * step) - top), [0, 4, 16], method="gauss-legendre", maxdegree=4) * step) * exp(top)
    return 1 - tail if step > 0 else tail


def gammainc(a, x):
    if a > 2e4:
        c = lg(a)
        return bell(lambda t: (a - 1) * log(t) - t - c, x, a - 1, sqrt(a))
    return exp(a * log(x) - x - lg(a + 1)) * series(lambda k: x / (a + 1 + k)) if x > 0 else 0


def betainc(a, b, x, y=None):
    y = 1 - x if y is None else y
    if x <= 0 or y <= 0:
        return int(y <= 0)
    c = lg(a + b) - lg(a) - lg(b)
    if min(a, b) > 2e4:
        n = a + b
        return bell(lambda t: c + (a - 1) * log(t) + (b - 1) * log(1 - t), x, a / n, sqrt(a * b / n**3))
    if x > y:
        return 1 - betainc(b, a, y, x)
    return exp(c + a * log(x) + b * log(y)) / a * series(lambda k: (a + b + k) * x / (a + 1 + k))


def tcdf(n, t):
    return 0.5 + mp.sign(t) * betainc(mpf(0.5), n / 2, t * t / (n + t * t), n / (n + t * t)) / 2


def upto(logp, lo, hi):
    """The distribution function of counts, by adding them up."""
    cum = [mpf(0)]
    for k in range(lo, hi + 1):
        cum.append(cum[-1] + logp(mpf(k), cum[-1] - cum[-2] if k > lo else None))
    return lambda k: cum[min(max(int(k) - lo + 1, 0), len(cum) - 1)] / cum[-1]


for c, (m, s) in each((-3, 2.5)):
    emit("Normal", c, stats.norm(*c), lambda x: mp.ncdf(x, m, s))
    emit("LogNormal", c, stats.lognorm(c[1], scale=math.exp(c[0])), lambda x: mp.ncdf(log(x), m, s))
    emit("Laplace", c, stats.laplace(*c), lambda x: exp((x - m) / s) / 2 if x < m else 1 - exp((m - x) / s) / 2)
    emit("Cauchy", c, stats.cauchy(*c), lambda x: 0.5 + mp.atan((x - m) / s) / pi)
    emit("Logistic", c, stats.logistic(*c), lambda x: 1 / (1 + exp((m - x) / s)))
    emit("Gumbel", c, stats.gumbel_r(*c), lambda x: exp(-exp((m - x) / s)))
    emit("Exponential", c[1:], stats.expon(scale=c[1]), lambda x: 1 - exp(-x / s))
    emit("Rayleigh", c[1:], stats.rayleigh(scale=c[1]), lambda x: 1 - exp(-((x / s) ** 2) / 2))
emit("Uniform", (-3, 0), stats.uniform(-3, 3), lambda x: 1 + x / 3, extra=[-1e-200])
for c, (a, m, b) in each((0, 0.3, 1), (-5, -5, 0), (0, 1e-9, 2)):
    emit("Triangular", c, stats.triang(float((m - a) / (b - a)), c[0], c[2] - c[0]),
         lambda x: (x - a) ** 2 / (b - a) / (m - a) if x < m else 1 - (b - x) ** 2 / (b - a) / (b - m), extra=[-1e-100] * (a < 0))
    p, q = 1 + 4 * (m - a) / (b - a), 1 + 4 * (b - m) / (b - a)
    emit("PERT", c, stats.beta(float(p), float(q), c[0], c[2] - c[0]), lambda x: betainc(p, q, (x - a) / (b - a)), extra=[-1e-40])
for c, (k, s) in each((1.5, 2), (0.2, 1), (12, 3), (1e6, 7)):
    g1, g2 = mp.gamma(1 + 1 / k), mp.gamma(1 + 2 / k)
    emit("Weibull", c, stats.weibull_min(c[0], scale=c[1]), lambda x: 1 - exp(-((x / s) ** k)), (s * g1, s * s * (g2 - g1 * g1)))
for c, (k, s) in each((3, 2), (1.5, 1), (0.5, 3)):
    emit("Pareto", c, stats.pareto(c[0], scale=c[1]), lambda x: 1 - (s / x) ** k)
for c, (k, m, s) in each((0.2, 1, 2), (-0.3, 0, 1), (1e-7, 0, 1), (0.7, 0, 3), (-2, 0, 1), (-0.09, 5, 1)):
    def power(x):
        return max(1 + k * (x - m) / s, mpf(1e-320)) ** (-1 / k)
    g1, g2 = mp.gamma(1 - k), mp.gamma(1 - 2 * k)
    emit("GEV", c, stats.genextreme(-c[0], c[1], c[2]), lambda x: exp(-power(x)) if 1 + k * (x - m) / s > 1e-9 else 0,
         (m + s * (g1 - 1) / k, s * s * (g2 - g1 * g1) / k / k if k < 0.5 else INF))
    emit("GeneralizedPareto", c, stats.genpareto(*c), lambda x: 1 - power(x) if 1 + k * (x - m) / s > 1e-9 else 0,
         (m + s / (1 - k), s * s / (1 - k) ** 2 / (1 - 2 * k) if k < 0.5 else INF))
for c, (a, s) in each((2.5, 3), (1, 1), (0.3, 2), (1e-3, 1), (1e-12, 1), (15.9, 1), (17, 0.5), (1999, 1), (2001, 1), (1e6, 1), (1e13, 1)):
    emit("Gamma", c, stats.gamma(c[0], scale=c[1]), lambda x: gammainc(a, x / s), extra=[1e-200, 0.9, 1.2] if a < 1 else [])
for c, (a, s) in each((3.5, 2), (0.4, 1), (50, 7)):
    emit("InverseGamma", c, stats.invgamma(c[0], scale=c[1]), lambda x: 1 - gammainc(a, s / x))
emit("ChiSquared", (7,), stats.chi2(7), lambda x: gammainc(mpf(3.5), x / 2))
for c, (a, b) in each((2, 5), (0.5, 0.5), (1e-3, 1e-3), (1e-10, 3), (1e-8, 0.01), (40, 0.7), (0.01, 1e6), (300, 2000), (1990, 1990), (2500, 2100),
                      (2, 1e15), (1e7, 3.5), (1500, 1e9), (3000, 1e12), (1e10, 3e10)):
    emit("Beta", c, stats.beta(*c), lambda x: betainc(a, b, x), extra=[1e-100, 1e-7] + [0.3, 0.9] * (b < 5) if a < 1 else [])
for c, (m, n) in each((5, 12), (1, 1), (0.1, 0.2), (3, 3), (4, 1e12), (1e6, 7)):
    emit("F", c, stats.f(*c), lambda x: betainc(m / 2, n / 2, m * x / (m * x + n), n / (m * x + n)), extra=[1e-50, 1e200] if max(c) < 20 else [])
for c, (n,) in each((1,), (1.5,), (2.5,), (7,), (40,), (0.05,), (5e4,), (1e15,)):
    mean, var = (0, INF if n <= 2 else n / (n - 2)) if n > 1 else (math.nan, math.nan)
    emit("StudentT", c, stats.t(*c), lambda x: tcdf(n, x), (mean, var), extra=[-1e250, 1e-9] if n < 2 else [])
emit("LocationScaleT", (4, 10, 3), stats.t(4, 10, 3), lambda x: tcdf(mpf(4), (x - 10) / 3))

for c, (m, s, lo, hi) in each((0, 1, 10, 11), (0, 1, -INF, INF), (5, 1, 0, INF), (1, 2, -INF, 0), (0, 1, -1, 1.4), (0, 1, 50, INF),
                              (-1e6, 1, 0, INF), (0, 1, 5, 5.000001), (3, 0.5, 0, 1.1)):
    a, b = (lo - m) / s, (hi - m) / s
    sign = -1 if a > 0 else 1

    def mass(z):
        return abs(mp.ncdf(sign * z) - mp.ncdf(sign * a))

    def edge(z, power):
        return z**power * mp.npdf(z) / mass(b) if mp.isfinite(z) else 0
    shift = edge(a, 0) - edge(b, 0)
    law = stats.expon(scale=1e-6) if m < -1e5 else stats.truncnorm(float(a), float(b), c[0], c[1])
    emit("TruncatedNormal", c, law, lambda x: mass((x - m) / s) / mass(b) if lo < x < hi else 0,
         (m + s * shift, s * s * (1 + edge(a, 1) - edge(b, 1) - shift**2)), extra=[1e-100, -1e-100])
for c, (m, k) in each((0, 0), (1, 0.5), (0, 18), (0, 30), (0, 300), (0, 1e8)):
    def integral(lo, f=lambda t: 1):
        with mp.workdps(30):
            width = 1 / (1 + sqrt(k) + k * abs(mp.sin(lo)))
            edges = sorted({min(pi, lo + width * u) for u in (0, 2, 6, 16, 40, 100)} | ({+pi} if k < 500 else set()))
            area = mp.quad(lambda t: f(t) * exp(k * (mp.cos(t) - mp.cos(lo))), edges)
            return area * exp(k * mp.cos(lo)) / (2 * pi * mp.besseli(0, k))
    offsets = [t for z in (0.1, 1, 3, 8, 30) if (t := z / math.sqrt(1 + c[1])) < 3] + [3.1]
    emit("VonMises", c, None, lambda x: 1 - integral(x - m) if x > m else integral(m - x), (m, 2 * integral(mpf(0), lambda t: t * t)),
         extra=[c[0] + sign * t for t in offsets for sign in (-1, 1)])


def around(mean, var, lo, hi):
    """Counts at several distances from the mean."""
    steps = [z * math.sqrt(var) + d for z, d in ((0, 0), (0, 1), (1, 1), (3, 2), (8, 10), (30, 60))]
    return [k for t in steps for sign in (-1, 1) if lo <= (k := int(mean) + sign * int(t)) < hi] + [lo] * (mean < 700)


def count(name, c, mean, var, lo, hi, cdf):
    emit(name, c, None, cdf, (mean, var), around(mean, var, lo, hi), True)


count("Bernoulli", (1e-30,), 1e-30, 1e-30, 0, 1, lambda k: 1 - mpf(1e-30))
for c, (m,) in each((1e-9,), (3.7,), (400,), (3e4,), (1e18,)):
    count("Poisson", c, m, m, 0, INF, lambda k: 1 - gammainc(k + 1, m))
for c, (n, p) in each((10, 0.5), (7, 0.93), (1000, 0.3), (100000, 0.995), (10**9, 0.37), (2**62, 1e-17), (2**62, 0.3)):
    count("Binomial", c, n * p, n * p * (1 - p), 0, n, lambda k: 1 - betainc(k + 1, n - k, p))
for c, (p,) in each((0.3,), (1e-12,)):
    count("Geometric", c, 1 / p, (1 - p) / p**2, 1, INF, lambda k: 1 - (1 - p) ** k)
for c, (n, p) in each((5, 0.4), (0.05, 0.01), (2000.5, 0.1), (3, 1e-12)):
    count("NegativeBinomial", c, n * (1 - p) / p, n * (1 - p) / p**2, 0, INF, lambda k: betainc(n, k + 1, p))
for c, (g, b, n) in each((7, 13, 12), (95, 5, 90), (5000, 9000, 4000), (10, 2**62, 2**60), (2 * 10**7, 3 * 10**7, 10**7)):
    mean = g * n / (g + b)
    var = mean * b * (g + b - n) / (g + b) / (g + b - 1)
    lo, hi = max(0, c[2] - c[1], int(mean - 40 * sqrt(var) - 200)), min(c[0], c[2], int(mean + 40 * sqrt(var) + 200))
    count("Hypergeometric", c, mean, var, lo, hi,
          upto(lambda k, before: before * (g - k + 1) * (n - k + 1) / k / (b - n + k) if k > lo else 1, lo, hi))
with mp.workdps(150):
    for c, (s, n) in each((1.5, 100), (0.6, 10**6), (4.5, 2**63 - 1), (25.5, 1000)):
        def total(s, k=n):
            return mp.zeta(s) - mp.zeta(s, k + 1 + mpf(10) ** -100)  # a whole number would be counted up to
        mean = total(s - 1) / total(s)
        emit("Zipf", c, None, lambda k: total(s, k) / total(s), (mean, total(s - 2) / total(s) - mean**2),
             [1, 2, 31, 40, c[1] // 3, c[1] * 9 // 10] + [c[1] - 1] * (n < 1e9), True)
