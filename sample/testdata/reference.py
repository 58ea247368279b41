"""Writes reference.txt, the values that the tests hold the distributions to.

    python3 reference.py > reference.txt    (needs SciPy and mpmath)

A line "Name parameters..." is followed by lines "x P(X <= x) log-density".
The probabilities are SciPy's, except where its parameter range ends: there a
closed form or the normal limit stands in. The log densities are the textbook
formulas, evaluated by mpmath with 400 digits.
"""
import math
import warnings

import mpmath as mp
from mpmath import exp, log, mpf, pi, sqrt
from mpmath import loggamma as lg
from scipy import stats

warnings.simplefilter("ignore")
mp.mp.dps = 400
LEVELS = [1e-4, 0.002, 0.02, 0.1, 0.25, 0.4, 0.55, 0.7, 0.85, 0.96, 0.997, 0.9999]
INF = math.inf
MAX = 2**63 - 1


class Law:
    def __init__(self, ppf, cdf):
        self.ppf, self.cdf = ppf, cdf


def limit(mean, var, half=0):
    """The normal limit, for laws whose skewness is below 1e-6."""
    sd = sqrt(var)
    return Law(lambda p: mean + sd * stats.norm.ppf(p), lambda x: mp.ncdf((mpf(x) + half - mean) / sd))


def summed(logp, lo, count):
    """A law on the integers from lo on, by adding up its probabilities."""
    cum = [mpf(0)]
    for k in range(lo, lo + count):
        cum.append(cum[-1] + exp(logp(mpf(k))))
    return Law(lambda p: lo + sum(c < p for c in cum[1:-1]), lambda k: cum[k - lo + 1])


def emit(name, params, law, logp=None, discrete=False, extra=(), top=1e300):
    print(name, *params)
    xs = [law.ppf(p) for p in LEVELS]
    xs = {int(x) for x in xs} if discrete else {float(x) for x in xs if 1e-300 < abs(x) < top}
    for x in sorted(xs | set(extra)):
        print(" ", repr(x), "%.10g" % float(law.cdf(x)), "%.16g" % float(logp(mpf(x))) if logp else "NaN")


def each(*cases):
    """Yields each case as given and as exact mpmath numbers."""
    for case in cases:
        yield case, [mpf(v) for v in case]


def lbeta(a, b):
    return lg(a) + lg(b) - lg(a + b)


def choose(n, k):
    return lg(n + 1) - lg(k + 1) - lg(n - k + 1)


def lnorm(x, m, s):
    return -(((x - m) / s) ** 2) / 2 - log(s * sqrt(2 * pi))


def upper(z):
    return mp.erfc(z / sqrt(2)) / 2


for c, (m, s) in each((0, 1), (-3, 2.5), (1e-200, 1e-201)):
    emit("Normal", c, stats.norm(*c), lambda x: lnorm(x, m, s))
for c, (m, s) in each((0, 1), (-2, 30), (3, 1e-3)):
    emit("LogNormal", c, stats.lognorm(c[1], scale=math.exp(c[0])), lambda x: lnorm(log(x), m, s) - log(x))
for c, (a, b) in each((0, 1), (-3, 7), (-1.7976931348623157e308, 1.7976931348623157e308)):
    emit("Uniform", c, Law(lambda p: a + p * (b - a), lambda x: (x - a) / (b - a)), lambda x: -log(b - a), top=INF)
for c, (s,) in each((1,), (1e-250,), (40,)):
    emit("Exponential", c, stats.expon(scale=c[0]), lambda x: -x / s - log(s))
for c, (m, s) in each((0, 1), (5, 0.1)):
    emit("Laplace", c, stats.laplace(*c), lambda x: -abs(x - m) / s - log(2 * s))
    emit("Cauchy", c, stats.cauchy(*c), lambda x: -log(pi * s * (1 + ((x - m) / s) ** 2)), extra=[1e250])
for c, (s,) in each((1,), (1e200,)):
    emit("Rayleigh", c, stats.rayleigh(scale=c[0]), lambda x: log(x / s**2) - (x / s) ** 2 / 2)
for c, (k, s) in each((1.5, 2), (0.01, 1), (0.3, 1e-100), (300, 7)):
    emit("Weibull", c, stats.weibull_min(c[0], scale=c[1]), lambda x: log(k / s) + (k - 1) * log(x / s) - (x / s) ** k)
for c, (k, s) in each((3, 2), (0.005, 1e-200), (200, 1)):
    emit("Pareto", c, Law(lambda p: s / (1 - p) ** (1 / k), lambda x: 1 - (s / x) ** k), lambda x: log(k / x) + k * log(s / x))
for c, (a, m, b) in each((0, 0.3, 1), (2, 2, 5), (-1, 4, 4)):
    emit("Triangular", c, stats.triang(float((m - a) / (b - a)), c[0], c[2] - c[0]),
         lambda x: log(2 / (b - a) * ((x - a) / (m - a) if x < m else (b - x) / (b - m))))
for c, (a, m, b) in each((1, 2, 7), (0, 0, 1)):
    p, q = 1 + 4 * (m - a) / (b - a), 1 + 4 * (b - m) / (b - a)
    emit("PERT", c, stats.beta(float(p), float(q), c[0], c[2] - c[0]),
         lambda x: (p - 1) * log(x - a) + (q - 1) * log(b - x) - 5 * log(b - a) - lbeta(p, q))
for c, (m, s) in each((5, 2)):
    emit("Logistic", c, stats.logistic(*c), lambda x: -(x - m) / s - 2 * log(1 + exp((m - x) / s)) - log(s))
    emit("Gumbel", c, stats.gumbel_r(*c), lambda x: -(x - m) / s - exp((m - x) / s) - log(s))
    emit("LocationScaleT", (3, *c), stats.t(3, *c), lambda x: log(2 / (pi * sqrt(3) * s)) - 2 * log(1 + ((x - m) / s) ** 2 / 3))
for c, (k, m, s) in each((0.3, 1, 2), (-0.25, 0, 1), (1e-9, 0, 1), (2, 0, 1)):
    def y(x):
        return log(1 + k * (x - m) / s) / k
    emit("GEV", c, stats.genextreme(-c[0], c[1], c[2]), lambda x: -(1 + k) * y(x) - exp(-y(x)) - log(s))
    emit("GeneralizedPareto", c, stats.genpareto(*c), lambda x: -(1 + k) * y(x) - log(s))
for c, (a, s) in each((3, 2), (0.3, 1), (500, 7)):
    emit("InverseGamma", c, stats.invgamma(c[0], scale=c[1]), lambda x: a * log(s / x) - s / x - lg(a) - log(x))

for c, (a, s) in each((2.5, 1), (1, 3), (0.999, 1), (0.3, 2), (1e-3, 1), (1e-3, 1e200), (17, 0.5), (1e4, 1), (1e15, 1), (1e22, 0.25)):
    law = limit(a * s, a * s * s) if a > 1e14 else stats.gamma(c[0], scale=c[1])
    if a < 0.01:
        law = Law(lambda p: s * mpf(p) ** (1 / a), lambda x: mp.gammainc(a, 0, x / s, regularized=True))
    emit("Gamma", c, law, lambda x: (a - 1) * log(x / s) - x / s - lg(a) - log(s))
for c, (n,) in each((1,), (7,)):
    emit("ChiSquared", c, stats.chi2(*c), lambda x: (n / 2 - 1) * log(x / 2) - x / 2 - lg(n / 2) - log(2))
for c, (a, b) in each((2, 5), (1, 1), (0.5, 0.5), (1e-3, 1e-3), (0.01, 3), (40, 0.7), (300, 2000), (2, 1e15), (1e15, 3e15)):
    law = stats.beta(*c)
    if b > 1e14:
        law = limit(a / (a + b), a * b / (a + b) ** 3) if a > 1e14 else stats.gamma(c[0], scale=1 / c[1])
    if b < 0.01:
        law = Law(lambda p: 0.5, lambda x: mp.betainc(a, b, 0, x, regularized=True))
    emit("Beta", c, law, lambda x: (a - 1) * log(x) + (b - 1) * log(1 - x) - lbeta(a, b), top=1 - 1e-12,
         extra=[1e-300, 1e-100, 1e-10, 1 - 1e-10] if b < 0.01 else [])
for c, (m, n) in each((5, 12), (1, 1), (0.1, 0.2), (2, 300), (4, 1e15), (1e15, 1e15)):
    law = stats.f(*c)
    if n > 1e14:
        law = limit(1, 2 / m + 2 / n) if m > 1e14 else stats.chi2(c[0], scale=1 / c[0])
    if n < 1:
        law = Law(lambda p: (p / (1 - p)) ** 8, lambda x: mp.betainc(m / 2, n / 2, 0, m * x / (m * x + n), regularized=True))
    emit("F", c, law, lambda x: (m * log(m * x) + n * log(n) - (m + n) * log(m * x + n)) / 2 - log(x) - lbeta(m / 2, n / 2))
for c, (n,) in each((1,), (2.5,), (40,), (0.02,), (1e15,), (1e300,)):
    law = stats.norm() if n > 1e14 else stats.t(*c)
    if n < 1:
        law = Law(lambda p: math.copysign((2 * min(p, 1 - p)) ** -50.0, p - 0.5),
                  lambda x: abs((x > 0) - mp.betainc(n / 2, 0.5, 0, n / (n + mpf(x) ** 2), regularized=True) / 2))
    emit("StudentT", c, law, lambda x: -lbeta(n / 2, mpf(0.5)) - log(n) / 2 - (n + 1) / 2 * log(1 + x * x / n))

for c, (m, s, lo, hi) in each(
        (0, 1, 10, 11), (0, 1, -11, -10), (0, 1, -INF, INF), (0, 1, 0, INF), (1, 2, -INF, 0), (0, 1, -1, 1.4), (0, 1, -0.01, 2.6),
        (0, 1, 0, 1.7), (0, 1, 0, 1.8), (3, 0.5, 1, 1.1), (0, 1, 7.9, 8.2), (0, 1, 40, INF), (-1e12, 1, 0, INF),
        (0, 1, 5, 5.000001), (0, 1e200, -1e-200, 3e-200), (0, 1, -INF, 0.5)):
    sign = -1 if hi <= m else 1
    with mp.workdps(900):
        def mass(x):
            with mp.workdps(900):
                return abs(upper(sign * (lo - m) / s) - upper(sign * (x - m) / s))
        total = mass(hi)
    law = stats.truncnorm(float((lo - m) / s), float((hi - m) / s), c[0], c[1])
    ppf = law.ppf
    if hi - lo < 1e-3:
        ppf = lambda p: lo + p * (hi - lo)
    if m < -1e6:
        ppf = lambda p: log(1 - p) / m
    emit("TruncatedNormal", c, Law(ppf, lambda x: mass(x) / total), lambda x: lnorm(x, m, s) - log(total))

for c, (m, k) in each((0, 0), (1, 1e-300), (0, 1e-6), (0, 0.5), (-2, 3), (0, 24), (0, 26), (0, 1e15), (0, 1.7e308)):
    def logp(x):
        return k * (mp.cos(x - m) - 1) - log(2 * pi * mp.besseli(0, k) * exp(-k))
    if k > 1e14:
        law = limit(m, 1 / k)
    elif k < 1e-100:
        law = stats.uniform(c[0] - math.pi, 2 * math.pi)
    else:
        law = stats.vonmises(c[1], c[0])
    emit("VonMises", c, law, logp)

for c in [(1.5, 0.5, 1, 2), (0.7, -0.8, 0, 1), (1, 0.5, 0, 3), (1.9, 1, 0, 1)]:
    emit("Stable", c, Law(lambda p: c[2] + c[3] * round(3 * stats.norm.ppf(p), 1), stats.levy_stable(*c).cdf))
emit("Stable", (2, 0.3, 0, 1), stats.norm(0, math.sqrt(2)))
emit("Stable", (1, 0, 0, 1), stats.cauchy())
emit("Stable", (0.5, 1, 0, 1), stats.levy())

for c, (p,) in each((0.3,), (0.999,)):
    emit("Bernoulli", c, stats.bernoulli(*c), lambda k: log(p if k else 1 - p), True)
for c, (m,) in each((0.01,), (1,), (3.7,), (15.5,), (50,), (400,), (400.5,), (1e4,), (3e7,), (1e15,), (1e16,), (1e18,)):
    emit("Poisson", c, limit(m, m, 0.5) if m > 1e14 else stats.poisson(*c), lambda k: k * log(m) - m - lg(k + 1), True)
for c, (n, p) in each((1, 0.5), (10, 0.5), (7, 0.93), (1000, 0.3), (1600, 0.5), (1601, 0.5), (100000, 0.995), (16000000, 3.1e-10),
                      (10**9, 0.37), (MAX, 1e-18), (MAX, 1e-16), (MAX, 0.5), (MAX, 0.3), (MAX, 1 - 2.0**-53)):
    def logp(k):
        return choose(n, k) + k * log(p) + (n - k) * log(1 - p)
    mean, var = n * p, n * p * (1 - p)
    if var > 1e14:
        law = limit(mean, var, 0.5)
    elif n > 1e14:
        law = summed(logp, max(0, int(mean) - 300), 600)
    else:
        law = stats.binom(*c)
    emit("Binomial", c, law, logp, True)
for c, (p,) in each((0.5,), (0.97,), (1e-3,), (4e-9,), (3e-9,), (1e-17,)):
    emit("Geometric", c, Law(lambda u: mp.ceil(log(1 - u) / log(1 - p)), lambda k: 1 - (1 - p) ** k),
         lambda k: log(p) + (k - 1) * log(1 - p), True)
for c, (n, p) in each((5, 0.4), (0.05, 0.01), (1, 0.9), (2000.5, 0.1), (3, 1e-15), (1e16, 0.25)):
    law = limit(n * (1 - p) / p, n * (1 - p) / p**2, 0.5) if n > 1e14 else stats.nbinom(*c)
    if p < 1e-14:
        law = stats.gamma(c[0], scale=1 / c[1])
    emit("NegativeBinomial", c, law, lambda k: choose(k + n - 1, k) + n * log(p) + k * log(1 - p), True)
for c, (g, b, n) in each((7, 13, 12), (1, 1, 1), (95, 5, 90), (3, 1000, 10), (5000, 9000, 4000), (10, MAX - 10, MAX // 3),
                         (MAX - 9, 9, MAX // 2), (MAX // 2, MAX // 2, 20), (MAX // 3, MAX // 2, MAX // 4)):
    def logp(k):
        return choose(g, k) + choose(b, n - k) - choose(g + b, n)
    mean = g * n / (g + b)
    var = mean * b * (g + b - n) / (g + b) / (g + b - 1)
    if var > 1e14:
        law = limit(mean, var, 0.5)
    elif g + b > 1e14:
        law = summed(logp, int(max(0, n - b)), int(min(g, n) - max(0, n - b)) + 1)
    else:
        law = stats.hypergeom(c[0] + c[1], c[0], c[2])
    emit("Hypergeometric", c, law, logp, True)
with mp.workdps(40):
    for c, (s, n) in each((1, 100), (0, 37), (0.6, 10**6), (2, MAX), (1.01, MAX), (1, MAX), (0.3, MAX), (7, 1000)):
        def harmonic(k):
            return mp.harmonic(k) if s == 1 else mp.zeta(s) - mp.zeta(s, mpf(k) + 1)
        ranks = {1, 2, 3, 5, 12, 30} | {int(n**e) for e in (0.3, 0.6, 0.8, 0.9, 0.97)} | {c[1] // 3, c[1] * 3 // 4}
        emit("Zipf", c, Law(lambda p: 1, lambda k: harmonic(k) / harmonic(n)), lambda k: -s * log(k) - log(harmonic(n)), True, ranks)
