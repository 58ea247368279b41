"""Times JAX's gradients inside a compiled loop. See peers.go for the protocol."""
import functools
import json
import os
import sys
import time

os.environ.setdefault("XLA_FLAGS", "--xla_cpu_multi_thread_eigen=false")
os.environ.setdefault("JAX_PLATFORMS", "cpu")
import jax
import jax.numpy as jnp

jax.config.update("jax_enable_x64", True)


def normal(x, mean, sd):
    return jnp.sum(-(((x - mean) / sd) ** 2) / 2 - jnp.log(sd))


def schools(d, u):
    eta, mu, tau = u[:-2], u[-2], jnp.exp(u[-1])
    prior = normal(eta, 0, 1.0) + normal(mu, 0, 5.0) - jnp.log1p((tau / 5) ** 2) + u[-1]
    return prior + normal(d["y"], mu + tau * eta, d["sigma"])


def logistic(d, u):
    return normal(u, 0, 1.0) - jnp.sum(jax.nn.softplus((1 - 2 * d["y"]) * (d["X"] @ u)))


def garch(d, u):
    mu, alpha0, alpha1, share = u[0], jnp.exp(u[1]), jax.nn.sigmoid(u[2]), jax.nn.sigmoid(u[3])
    beta1 = share * (1 - alpha1)
    drive = alpha0 + alpha1 * (d["y"] - mu) ** 2
    _, variance = jax.lax.scan(lambda v, x: (x + beta1 * v, v), d["sigma1"] ** 2, drive)
    jacobian = u[1] + jnp.log(alpha1 * (1 - alpha1) * beta1 * (1 - share))
    return jacobian + normal(d["y"], mu, jnp.sqrt(variance))


def intercepts(d, u):
    mu, tau, sigma, beta, z = u[0], jnp.exp(u[1]), jnp.exp(u[2]), u[3], u[4:]
    prior = normal(mu, 0, 10.0) + normal(tau, 0, 1.0) + normal(sigma, 0, 1.0) + normal(beta, 0, 10.0)
    mean = (mu + tau * z)[d["group"].astype(int) - 1] + beta * d["x"]
    return prior + u[1] + u[2] + normal(z, 0, 1.0) + normal(d["y"], mean, sigma)


@functools.cache
def compiled(name):
    with open(name + ".json") as file:
        data = {key: jnp.array(value, dtype=float) for key, value in json.load(file).items()}
    model = {f.__name__: f for f in (schools, logistic, garch, intercepts)}[name]
    both = jax.value_and_grad(functools.partial(model, data))

    # Each point depends on the last results, so that no call can be left out.
    def step(_, state):
        u, _ = state
        value, grad = both(u)
        return u + 1e-100 * (grad + value), grad

    loop = jax.jit(lambda u, calls: jax.lax.fori_loop(0, calls, step, (u, u))[1])
    loop(data["at"], 1).block_until_ready()
    return functools.partial(loop, data["at"])


for line in sys.stdin:
    name, calls = line.split()
    loop = compiled(name)
    start = time.process_time()
    grad = loop(int(calls)).block_until_ready()
    print(time.process_time() - start, *grad.tolist(), flush=True)
