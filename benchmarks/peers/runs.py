"""One run of each sampler, from the best fit and preconditioned by the curvature there."""

import contextlib
import tempfile
import time
from dataclasses import dataclass
from typing import Any

import numpy as np

from peers.problems import RTOL, Problem

NUTS_WARM_UP = 300


@dataclass(frozen=True)
class Start:
    problem: Problem
    mode: np.ndarray
    root: np.ndarray  # of the covariance

    @property
    def n_nuts_draws(self) -> int:
        return 800 if self.problem.name == "benchmark" else 2000


@dataclass(frozen=True)
class Run:
    free: np.ndarray  # (chains, draws, coordinates), after warm-up
    seconds: float  # with warm-up
    compilation: float = 0.0


def scipy_and_emcee(start: Start) -> Run:
    import emcee

    size, began = len(start.mode), time.perf_counter()
    n_walkers, n_steps = max(32, 4 * size), 4000 if start.problem.name == "benchmark" else 2500
    np.random.seed(1)
    walkers = start.mode + np.random.standard_normal((n_walkers, size)) @ start.root.T
    sampler = emcee.EnsembleSampler(n_walkers, size, start.problem.with_scipy)
    sampler.run_mcmc(walkers, n_steps)
    return Run(sampler.get_chain(discard=n_steps // 5).swapaxes(0, 1), time.perf_counter() - began)


def pints_adaptive_metropolis(start: Start) -> Run:
    import pints

    class Density(pints.LogPDF):
        def __call__(self, free: np.ndarray) -> float:
            return start.problem.with_scipy(np.asarray(free))

        def n_parameters(self) -> int:
            return len(start.mode)

    np.random.seed(1)
    n_steps, began = 50_000, time.perf_counter()
    covariance = 2.38**2 / len(start.mode) * start.root @ start.root.T
    controller = pints.MCMCController(
        Density(), 1, [start.mode], covariance, method=pints.HaarioBardenetACMC
    )
    controller.set_max_iterations(n_steps)
    controller.set_log_to_screen(False)
    # With the default of 0.6 the proposal follows the chain's last steps, which narrows the draws.
    controller.samplers()[0].set_eta(1.0)
    return Run(controller.run()[:, n_steps // 10 :], time.perf_counter() - began)


def numpyro_nuts(start: Start) -> Run:
    import diffrax
    import jax
    import jax.numpy as jnp
    from numpyro.infer.hmc import hmc

    jax.config.update("jax_enable_x64", True)
    problem = start.problem

    class Library:
        log, diff, gammaln = jnp.log, jnp.diff, jax.scipy.special.gammaln

    def potential(z: Any) -> Any:
        free = start.mode + start.root @ z
        values = jnp.where(problem.is_log, jnp.exp(jnp.where(problem.is_log, free, 0)), free)
        solution = diffrax.diffeqsolve(
            diffrax.ODETerm(lambda t, y, v: jnp.stack(problem.slopes(jnp, t, y, v))),
            diffrax.Tsit5(),
            *(
                problem.times[0],
                problem.times[-1],
                None,
                jnp.array(problem.initial(values)),
                values,
            ),
            saveat=diffrax.SaveAt(ts=problem.times),
            stepsize_controller=diffrax.PIDController(rtol=RTOL, atol=problem.atol),
            # Forward derivatives: with so few parameters they are quicker than the adjoint.
            adjoint=diffrax.ForwardMode(),
            max_steps=2000,
            throw=False,
        )
        return -problem.density(Library, free, values, solution.ys)

    begin, step = hmc(potential, algo="NUTS")

    def chain(key: Any) -> Any:
        options: dict[str, Any] = {"forward_mode_differentiation": True, "dense_mass": True}
        # With the usual 0.8, the chain sticks in the long tail of the benchmark study.
        options["target_accept_prob"] = 0.9 if problem.name == "benchmark" else 0.8
        state = begin(jnp.zeros(len(start.mode)), NUTS_WARM_UP, rng_key=key, **options)
        length = NUTS_WARM_UP + start.n_nuts_draws
        return jax.lax.scan(lambda s, _: (new := step(s), new.z), state, length=length)[1]

    key, began = jax.random.PRNGKey(1), time.perf_counter()
    compiled = jax.jit(chain).lower(key).compile()
    built = time.perf_counter()
    z = np.asarray(compiled(key))[None, NUTS_WARM_UP:]
    return Run(start.mode + z @ start.root.T, time.perf_counter() - built, built - began)


def stan_nuts(start: Start) -> Run:
    import stan

    from peers import stan_programs

    problem, began = start.problem, time.perf_counter()
    data = {
        **{"n": len(start.mode), "mode": start.mode, "root": start.root, "t0": problem.times[0]},
        **{"is_log": problem.is_log.astype(int), "rtol": RTOL, "atol": problem.atol},
        **{"n_times": len(problem.times) - 1, "times": problem.times[1:]},
        **stan_programs.data(problem.name),
    }
    # With a fixed seed, pystan would give back the draws that it has kept from an earlier run.
    # Its compiler leaves a `build` folder wherever it is run.
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        posterior = stan.build(stan_programs.program(problem.name), data)
    built = time.perf_counter()
    lengths = {"num_warmup": NUTS_WARM_UP, "num_samples": start.n_nuts_draws}
    z = posterior.sample(num_chains=1, init=[{"z": [0.0] * len(start.mode)}], **lengths)["z"].T
    return Run(start.mode + z[None] @ start.root.T, time.perf_counter() - built, built - began)


PEERS = {
    "scipy + emcee": scipy_and_emcee,
    "PINTS": pints_adaptive_metropolis,
    "NumPyro": numpyro_nuts,
    "Stan": stan_nuts,
}
