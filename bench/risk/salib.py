"""Prints SALib's RMS errors on the problems of sensitivity.go, at the same calls."""
import numpy as np
from SALib.analyze import sobol as analyze
from SALib.sample import sobol as design
from scipy.special import ndtri


def product(factors, v):
    square = np.prod(1 + v)
    return lambda u: np.prod(factors(u), axis=1), v / (square - 1), v * square / (1 + v) / (square - 1)


def fall(d):
    return 1 / np.arange(1, d + 1)


def ishigami(u):
    x = np.pi * (2 * u - 1)
    return np.sin(x[:, 0]) * (1 + 0.1 * x[:, 2] ** 4) + 7 * np.sin(x[:, 1]) ** 2


v1, v2, v13 = (1 + np.pi**4 / 50) ** 2 / 2, 49 / 8, np.pi**8 * 0.08 / 225
g = np.array([0, 1, 4.5, 9, 99, 99, 99, 99])
problems = {
    "Ishigami": (ishigami, *np.array([[v1, v2, 0], [v1 + v13, v2, v13]]) / (v1 + v2 + v13)),
    "Sobol's g, with kinks": product(lambda u: (abs(4 * u - 2) + g) / (1 + g), 1 / (3 * (1 + g) ** 2)),
    "Steps": product(lambda u: 1 + fall(5) * (np.floor(u + 0.3) - 0.3), 0.21 * fall(5) ** 2),
    "Log-normal": product(lambda u: np.exp(fall(6) / 2 * ndtri(u) - fall(6) ** 2 / 8), np.expm1(fall(6) ** 2 / 4)),
    "Steps in normal inputs": product(lambda u: 1 + fall(4) * (np.floor(u + 0.3) - 0.3), 0.21 * fall(4) ** 2),
    "Many inputs": product(lambda u: 1 + fall(40) * (2 * u - 1), fall(40) ** 2 / 3),
}

print("| Function | First-order: RMS error | Total: RMS error |\n|---|--:|--:|")
for name, (f, first, total) in problems.items():
    d = len(first)
    problem = {"num_vars": d, "names": [f"x{i}" for i in range(d)], "bounds": [[0, 1]] * d}
    errors = []
    for seed in range(1, 41):
        y = f(design.sample(problem, 1024, calc_second_order=False, seed=seed))
        s = analyze.analyze(problem, y, calc_second_order=False, num_resamples=2, seed=seed)
        errors.append([s["S1"] - first, s["ST"] - total])
    print("| %s | %.1e | %.1e |" % (name, *np.sqrt(np.mean(np.square(errors), axis=(0, 2)))))
