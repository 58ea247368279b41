"""A vectorised bootstrap filter for the model in main.go.

Reads the observations from standard input, and prints the processor time of a
run in seconds and its log likelihood, for the faster of two ways to resample.
"""

import sys
import time

import numpy as np

n = int(sys.argv[1])
a, q, s = map(float, sys.argv[2:5])
ys = [float(word) for word in sys.stdin.read().split()]
indices = np.arange(n)


def by_search(x, w, u):
    return x[np.minimum(np.searchsorted(np.cumsum(w), (indices + u) / n), n - 1)]


def by_counts(x, w, u):
    ends = np.minimum((np.cumsum(w) * n + u).astype(np.intp), n)
    ends[-1] = n
    ends[1:] -= ends[:-1].copy()
    return np.repeat(x, ends)


def run(resample):
    rng = np.random.Generator(np.random.SFC64(1))
    x, w, work = rng.standard_normal(n), np.full(n, 1 / n), np.empty(n)
    log_w = np.full(n, -np.log(n))
    log_like, means = -len(ys) * np.log(s * np.sqrt(2 * np.pi)), 0.0
    start = time.process_time()
    for y in ys:
        if w @ w > 2 / n:
            x = resample(x, w, rng.random())
            log_w.fill(-np.log(n))
        rng.standard_normal(out=work)
        work *= q
        x *= a
        x += work
        np.subtract(x, y, out=work)
        work *= work
        work *= -0.5 / s**2
        log_w += work
        most = log_w.max()
        log_w -= most
        np.exp(log_w, out=w)
        total = w.sum()
        w *= 1 / total
        log_w -= np.log(total)
        log_like += most + np.log(total)
        means += w @ x
    return time.process_time() - start, log_like


print(*min(run(by_search), run(by_counts)))
