"""Each study as a log posterior of free coordinates, for any array library and ODE solver.

A free coordinate is the log of a positive value, or else the value.
"""

import csv
import math
from collections.abc import Callable
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy.integrate import odeint
from scipy.special import gammaln

import by_hand

RTOL = by_hand.RTOL
# The slopes take plain floats and `math`, which under odeint are several times quicker than numpy.
Slopes = Callable[[Any, Any, Any, Any], list[Any]]


@dataclass(frozen=True)
class Problem:
    name: str
    atol: float
    times: np.ndarray  # the first is the start
    is_log: np.ndarray
    slopes: Slopes
    initial: Callable[[Any], list[Any]]
    density: Callable[[Any, Any, Any, Any], Any]  # of the free coordinates, values and path

    def with_scipy(self, free: np.ndarray) -> float:
        if self.name == "benchmark":
            return by_hand.log_posterior(free)
        values = np.exp(free)
        rates = values.tolist()
        path = odeint(
            lambda y, t: self.slopes(math, t, y.tolist(), rates),
            self.initial(rates),
            self.times,
            rtol=RTOL,
            atol=self.atol,
        )
        total = self.density(NUMPY, free, values, path)
        return float(total) if np.isfinite(total) else -math.inf


NUMPY = SimpleNamespace(log=np.log, diff=np.diff, gammaln=gammaln)


def table(name: str) -> np.ndarray:
    with (by_hand.REFERENCE / name / "data.csv").open(encoding="utf-8") as file:
        return np.array(list(csv.reader(file))[1:], float)


FLU, PELTS = table("influenza"), table("lynx_hare")


def normal(xp: Any, x: Any, mean: Any, sd: Any) -> Any:
    return (-0.5 * ((x - mean) / sd) ** 2 - xp.log(sd)).sum()


def flu_slopes(_: Any, t: Any, y: Any, v: Any) -> list[Any]:
    infections, recoveries = v[0] * y[0] * y[1] / 763, v[1] * y[1]
    return [-infections, infections - recoveries, recoveries]


def flu_density(xp: Any, free: Any, v: Any, path: Any) -> Any:
    k, mean, count = 1 / v[2], path[1:, 1], FLU[:, 1]
    shares = k * xp.log(k / (k + mean)) + count * xp.log(mean / (k + mean))
    prior = normal(xp, v[:2], np.array([2, 0.4]), np.array([1, 0.5])) - 5 * v[2] + free.sum()
    return prior + (xp.gammaln(count + k) - xp.gammaln(k) + shares).sum()


def pelt_slopes(_: Any, t: Any, y: Any, v: Any) -> list[Any]:
    return [(v[0] - v[1] * y[1]) * y[0], (v[3] * y[0] - v[2]) * y[1]]


def pelt_density(xp: Any, free: Any, v: Any, path: Any) -> Any:
    prior = normal(xp, v[:4], np.array([1, 0.05] * 2), np.array([0.5, 0.05] * 2)) + free[:4].sum()
    prior += normal(xp, free[4:], np.array([math.log(10)] * 2 + [-1] * 2), 1.0)
    return prior + normal(xp, np.log(PELTS[:, 1:]), xp.log(path), v[6:])


def hiv_slopes(xp: Any, t: Any, y: Any, v: Any) -> list[Any]:
    s, p, e, i, a, on_art, c = (y[n] for n in range(7))
    contact = v[1] * (v[0] / v[1]) ** (1 / (1 + xp.exp(v[3] * (t - v[2]))))
    tau = v[6] * xp.exp(v[7] * (t - 2015)) / (1 + xp.exp(2006 - t))
    force = contact * (i + 0.3 * a + 0.2 * on_art + 0.1 * c) / (s + p + e + i + a + on_art + c)
    new = force * (s + 0.1 * p)
    return [
        *(6.5e6 - (force + 0.02501) * s, 1e-5 * s - (0.1 * force + 0.025) * p, new - 4.025 * e),
        *(4 * e - (tau + v[5] + 0.025) * i, v[5] * i + 0.05 * on_art - 0.495 * a),
        *(tau * i - 0.575 * on_art, 0.5 * on_art - 0.025 * c, new, 0.47 * a),
    ]


def hiv_density(xp: Any, free: Any, v: Any, path: Any) -> Any:
    living, treated = path[1:, 2:7].sum(axis=1), path[1:, 5:7].sum(axis=1)
    curves = (xp.diff(path[:, 7]), living, xp.diff(path[:, 8]), treated)
    total = normal(xp, free, by_hand.PRIOR_MEAN, by_hand.PRIOR_SD)
    for n, ((years, logs), curve) in enumerate(zip(by_hand.DATA, curves, strict=True)):
        total += normal(xp, logs, xp.log(curve[years]), v[8 + n])
    return total


PROBLEMS = {
    problem.name: problem
    for problem in (
        Problem(
            *("benchmark", by_hand.ATOL, by_hand.YEARS, by_hand.IS_LOG, hiv_slopes),
            *(lambda v: [1.18e8, 0.0, 0.0, v[4], 0.0, 0.0, 0.0, 0.0, 0.0], hiv_density),
        ),
        Problem(
            *("influenza", 1e-6, np.arange(15.0), np.ones(3, bool), flu_slopes),
            *(lambda _: [762.0, 1.0, 0.0], flu_density),
        ),
        Problem(
            *("lynx_hare", 1e-6, PELTS[:, 0], np.ones(8, bool), pelt_slopes),
            *(lambda v: [v[4], v[5]], pelt_density),
        ),
    )
}
