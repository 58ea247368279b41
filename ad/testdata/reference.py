"""Writes reference.txt: values and derivatives from mpmath, at 400 digits.

A line holds a function's name, its arguments, a colon, its value and its partial
derivatives. At the first point of each distribution, the value is checked against SciPy.
"""
import math

from mpmath import mp, mpf
from mpmath import atan, besseli, beta, betainc, binomial, cos, erf, erfc, exp, gamma, gammainc, log, loggamma, pi, sqrt
from scipy import special, stats

mp.dps = 400


def sigmoid(x): return 1 / (1 + exp(-x))
def npdf(z): return exp(-z * z / 2) / sqrt(2 * pi)
def ncdf(z): return erfc(-z / sqrt(2)) / 2
def ibeta(a, b, x): return betainc(a, b, 0, x, regularized=True)
def below(a, x): return gammainc(a, 0, x, regularized=True)
def above(a, x): return gammainc(a, x, mp.inf, regularized=True)


def symmetric(pdf, cdf):
    return (lambda x, m, s: pdf((x - m) / s) / s, lambda x, m, s: cdf((x - m) / s), lambda x, m, s: cdf((m - x) / s))


def tcdf(z, n):
    half = ibeta(n / 2, 0.5, n / (n + z * z)) / 2
    return half if z < 0 else 1 - half


def binom(f):
    return (lambda k, n, p: binomial(n, k) * f(p) ** k * (1 - f(p)) ** (n - k),
            lambda k, n, p: ibeta(n - k, k + 1, 1 - f(p)), lambda k, n, p: ibeta(k + 1, n - k, f(p)))


def bernoulli(f):
    return tuple(lambda k, p, g=g: g(k, mpf(1), p) for g in binom(f))


def poisson(f):
    return (lambda k, m: f(m) ** k * exp(-f(m)) / gamma(k + 1), lambda k, m: above(k + 1, f(m)), lambda k, m: below(k + 1, f(m)))


def same(x): return x


LOCATED = [(0.3, -1, 2), (-7, 1, 0.3), (1e-9, 0, 1), (-600, 0, 1), (3e-120, 1e-120, 1e-120), (1e130, 0, 3e129)]
# For each family: the density and the two tails, SciPy's distribution, the number of
# leading arguments that are counts, and the points (x, parameters...).
FAMILIES = {
    "Normal": (symmetric(npdf, ncdf), stats.norm, 0, LOCATED + [(-19.9, 0, 1), (1e6, 0, 1)]),
    "Cauchy": (symmetric(lambda z: 1 / (pi * (1 + z * z)), lambda z: 0.5 + atan(z) / pi), stats.cauchy, 0, LOCATED + [(-1e150, 0, 1)]),
    "Laplace": (symmetric(lambda z: exp(-abs(z)) / 2, lambda z: exp(z) / 2 if z < 0 else 1 - exp(-z) / 2), stats.laplace, 0, LOCATED),
    "Logistic": (symmetric(lambda z: sigmoid(z) * sigmoid(-z), sigmoid), stats.logistic, 0, LOCATED),
    "StudentT": ((lambda x, n, m, s: (1 + ((x - m) / s) ** 2 / n) ** (-(n + 1) / 2) / (sqrt(n) * beta(n / 2, 0.5) * s),
                  lambda x, n, m, s: tcdf((x - m) / s, n), lambda x, n, m, s: tcdf((m - x) / s, n)), stats.t, 0,
                 [(0.3, 4.5, -1, 2), (1e-9, 3, 0, 1), (-1e60, 2, 0, 1), (5, 0.01, 0, 1), (-2.5, 1e4, 0, 1), (0.7, 40, 0, 1)]),
    "VonMises": ((lambda x, m, k: exp(k * cos(x - m)) / (2 * pi * besseli(0, k)),), lambda m, k: stats.vonmises(k, m), 0,
                 [(0.3, -1, 2), (3, 0, 1e-9), (1, 0, 24.9), (1, 0, 25.1), (1e-5, 0, 1e9)]),
    "HalfNormal": ((lambda x, s: 2 * npdf(x / s) / s, lambda x, s: erf(x / s / sqrt(2)), lambda x, s: erfc(x / s / sqrt(2))),
                   lambda s: stats.halfnorm(0, s), 0, [(0.3, 2), (5, 2), (1e-100, 1), (1e4, 1)]),
    "HalfCauchy": ((lambda x, s: 2 * s / (pi * (s * s + x * x)), lambda x, s: 2 * atan(x / s) / pi, lambda x, s: 2 * atan(s / x) / pi),
                   lambda s: stats.halfcauchy(0, s), 0, [(0.3, 2), (5, 2), (1e-100, 1), (1e100, 1)]),
    "LogNormal": ((lambda x, m, s: npdf((log(x) - m) / s) / (s * x), lambda x, m, s: ncdf((log(x) - m) / s), lambda x, m, s: ncdf((m - log(x)) / s)),
                  lambda m, s: stats.lognorm(s, 0, math.exp(m)), 0, [(0.3, -1, 2), (1e-200, 0, 1), (1e200, 0, 30)]),
    "Exponential": ((lambda x, r: r * exp(-r * x), lambda x, r: 1 - exp(-r * x), lambda x, r: exp(-r * x)),
                    lambda r: stats.expon(0, 1 / r), 0, [(0.3, 2), (1e-100, 1e-100), (1e4, 3), (20, 2)]),
    "Gamma": ((lambda x, a, r: r**a * x ** (a - 1) * exp(-r * x) / gamma(a), lambda x, a, r: below(a, r * x), lambda x, a, r: above(a, r * x)),
              lambda a, r: stats.gamma(a, 0, 1 / r), 0,
              [(0.3, 2.5, 2), (4, 3, 2), (9, 1, 1), (1e-100, 5, 1), (1e7, 5.5, 1), (0.5, 1e-4, 1), (2, 1e-4, 1), (990, 1e3, 1), (1010, 1e3, 1)]),
    "InverseGamma": ((lambda x, a, s: s**a * x ** (-a - 1) * exp(-s / x) / gamma(a), lambda x, a, s: above(a, s / x), lambda x, a, s: below(a, s / x)),
                     lambda a, s: stats.invgamma(a, 0, s), 0, [(0.3, 2.5, 2), (1e-6, 3.5, 1), (1e50, 3, 1)]),
    "Weibull": ((lambda x, k, s: k / s * (x / s) ** (k - 1) * exp(-((x / s) ** k)), lambda x, k, s: -mp.expm1(-((x / s) ** k)), lambda x, k, s: exp(-((x / s) ** k))),
                lambda k, s: stats.weibull_min(k, 0, s), 0, [(0.3, 2.5, 2), (1e-200, 3, 1), (1e3, 3, 1), (7, 0.01, 2)]),
    "Uniform": ((lambda x, a, b: 1 / (b - a), lambda x, a, b: (x - a) / (b - a), lambda x, a, b: (b - x) / (b - a)),
                lambda a, b: stats.uniform(a, b - a), 0, [(0.3, -1, 2), (1e-50, 0, 1)]),
    "Beta": ((lambda x, a, b: x ** (a - 1) * (1 - x) ** (b - 1) / beta(a, b), lambda x, a, b: ibeta(a, b, x), lambda x, a, b: ibeta(b, a, 1 - x)),
             stats.beta, 0, [(0.3, 2.5, 2), (0.8, 2, 3), (1e-100, 5, 0.5), (1 - 2**-40, 0.5, 7), (0.4, 1e-3, 1e-3), (0.49, 800, 790), (1e-4, 2.5, 1e4)]),
    "Bernoulli": (bernoulli(same), stats.bernoulli, 1, [(0, 0.3), (0, 1e-100)]),
    "BernoulliLogit": (bernoulli(sigmoid), lambda x: stats.bernoulli(special.expit(x)), 1, [(0, 0.3), (0, 500), (0, -500)]),
    "Binomial": (binom(same), stats.binom, 2, [(3, 10, 0.2), (3, 10, 1e-60), (480, 1000, 0.5), (2, 1e4, 1e-4)]),
    "BinomialLogit": (binom(sigmoid), lambda n, x: stats.binom(n, special.expit(x)), 2, [(3, 10, 0.2), (3, 10, 300), (3, 10, -300)]),
    "Poisson": (poisson(same), stats.poisson, 1, [(3, 2.5), (0, 4), (3, 1e-60), (3, 1e6), (1020, 1000)]),
    "PoissonLog": (poisson(exp), lambda x: stats.poisson(math.exp(x)), 1, [(3, 0.5), (3, -900), (3, 40)]),
    "NegativeBinomial": ((lambda k, m, f: binomial(k + f - 1, k) * (m / (m + f)) ** k * (f / (m + f)) ** f,
                          lambda k, m, f: ibeta(f, k + 1, f / (m + f)), lambda k, m, f: ibeta(k + 1, f, m / (m + f))),
                         lambda m, f: stats.nbinom(f, f / (m + f)), 1, [(3, 2.5, 4), (0, 2, 1e-5), (3, 1e-60, 2), (3, 1e60, 2.5), (400, 300, 20), (3, 2.5, 1e4)]),
}
# Points at which only the density is wanted: the tails underflow, or are too slow in mpmath.
DENSITIES = {"Cauchy": [(-1e170, 0, 1)], "StudentT": [(1.5, 1e15, 0, 1)], "NegativeBinomial": [(3, 2.5, 1e15)], "Beta": [(1e-12, 2.5, 1e12)], "Binomial": [(3, 1e12, 1e-12)]}
FUNCTIONS = {
    "Lgamma": (lambda x: log(abs(gamma(x))) if x < 0 else loggamma(x), [(1e-200,), (0.3,), (14.9,), (15.1,), (1e200,), (-2.3,), (-1e6 - 0.25,)]),
    "Lbeta": (lambda a, b: log(beta(a, b)), [(0.3, 2), (1e-100, 1e-100), (1e-3, 1), (1e15, 2.5), (20, 1e9), (1e8, 1e8)]),
    "Softplus": (lambda x: mp.log1p(exp(x)), [(-700,), (-30,), (0.3,), (30,), (1e10,)]),
    "Sigmoid": (sigmoid, [(-700,), (-30,), (0.3,), (30,), (700,)]),
    "Logit": (lambda p: log(p / (1 - p)), [(1e-300,), (0.3,), (0.5 + 2**-40,), (1 - 2**-50,)]),
    "Log1mExp": (lambda x: mp.log1p(-exp(x)), [(-700,), (-0.7,), (-0.6,), (-1e-200,)]),
    "LogAddExp": (lambda a, b: log(exp(a) + exp(b)), [(0.3, 2), (1e4, 1e4 - 1), (-1e4, -1e4 - 600), (-700, 0)]),
    "Tanh": (mp.tanh, [(-300,), (1e-100,), (20,)]),
    "NormalCDF": (ncdf, [(-37,), (0.3,), (9,)]),
    "Erf": (erf, [(-20,), (1e-100,), (0.3,)]),
    "Erfc": (erfc, [(-3,), (0.3,), (25,)]),
    "Expm1": (mp.expm1, [(-700,), (1e-100,), (700,)]),
    "Log1p": (mp.log1p, [(2**-50 - 1,), (1e-100,), (1e300,)]),
}


def write(name, f, point, counts=0):
    x = [mpf(v) for v in point]
    value, partials = f(*x), []
    for i, v in enumerate(x):
        h = (abs(v) or min(abs(w) for w in x if w)) * mpf(10) ** -40
        partials.append(0 if i < counts else (f(*x[:i], v + h, *x[i + 1:]) - f(*x[:i], v - h, *x[i + 1:])) / (2 * h))
    print(name, *point, ":", *(f"{float(v):.16g}" for v in [value, *partials]))
    return float(value)


for name, (functions, peer, counts, points) in FAMILIES.items():
    for quantity, f in zip(("LogProb", "LogCDF", "LogSurvival"), functions):
        some = points + (DENSITIES.get(name, []) if quantity == "LogProb" else [])
        values = [write(f"{name}.{quantity}", lambda *x: log(f(*x)), point, counts) for point in some]
        method = {"LogProb": "logpmf" if counts else "logpdf", "LogCDF": "logcdf", "LogSurvival": "logsf"}[quantity]
        assert math.isclose(values[0], getattr(peer(*points[0][1:]), method)(points[0][0]), rel_tol=1e-12), name
for name, (f, points) in FUNCTIONS.items():
    for point in points:
        write(name, f, point)
