"""The benchmark study as one would write it with scipy alone: the baseline for the timings."""

import csv
import math
from pathlib import Path

import numpy as np
from scipy.integrate import odeint

REFERENCE = Path(__file__).parent.parent / "tests" / "reference"
RTOL, ATOL = 1e-6, 1e-3
YEARS = np.arange(1990.0, 2027.0)
SERIES = ("new_infections", "plhiv", "aids_deaths", "on_art")
# The priors are normal in these coordinates: `turn` and `growth` themselves, the others' logs.
IS_LOG = np.array([True, True, False, True, True, True, True, False, True, True, True, True])
PRIOR_MEAN = np.array(
    [0, math.log(0.15), 2003, *np.log([0.4, 100, 0.2, 0.05]), 0.1, *np.log([0.15] * 4)]
)
PRIOR_SD = np.array([0.5, 0.5, 4, 0.7, 1.5, 0.5, 1, 0.1, 0.7, 0.7, 0.7, 0.7])


def read_series() -> list[tuple[np.ndarray, np.ndarray]]:
    """For each series, its years since 1990 and the logs of its values."""
    with (REFERENCE / "benchmark" / "data.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    return [
        (
            np.array([int(row["period"]) - 1990 for row in rows if row["series"] == name]),
            np.log([float(row["value"]) for row in rows if row["series"] == name]),
        )
        for name in SERIES
    ]


DATA = read_series()


def slopes(
    state: np.ndarray,
    t: float,
    early: float,
    late: float,
    turn: float,
    steep: float,
    progression: float,
    uptake: float,
    growth: float,
) -> list[float]:
    """Per year. Plain floats, which are several times quicker here than numpy's."""
    s, p, e, i, a, on_art, c, _, _ = state.tolist()
    contact = late * (early / late) ** (1 / (1 + math.exp(steep * (t - turn))))
    tau = uptake * math.exp(growth * (t - 2015)) / (1 + math.exp(2006 - t))
    force = contact * (i + 0.3 * a + 0.2 * on_art + 0.1 * c) / (s + p + e + i + a + on_art + c)
    infections = force * (s + 0.1 * p)
    return [
        6.5e6 - (force + 1e-5 + 0.025) * s,
        1e-5 * s - (0.1 * force + 0.025) * p,
        infections - 4.025 * e,
        4 * e - (tau + progression + 0.025) * i,
        progression * i + 0.05 * on_art - 0.495 * a,
        tau * i - 0.575 * on_art,
        0.5 * on_art - 0.025 * c,
        infections,
        0.47 * a,
    ]


def log_posterior(free: np.ndarray) -> float:
    """The density of the free coordinates, with all its constants."""
    values = free.copy()
    values[IS_LOG] = np.exp(free[IS_LOG])
    rates = tuple(values[[0, 1, 2, 3, 5, 6, 7]].tolist())
    initial = [1.18e8, 0, 0, values[4], 0, 0, 0, 0, 0]
    path = odeint(slopes, initial, YEARS, rates, rtol=RTOL, atol=ATOL)
    predicted = (
        np.diff(path[:, 7]),
        path[1:, 2:7].sum(axis=1),
        np.diff(path[:, 8]),
        path[1:, 5:7].sum(axis=1),
    )
    total = _normal(free, PRIOR_MEAN, PRIOR_SD)
    for (years, logs), curve, sd in zip(DATA, predicted, values[8:], strict=True):
        total += _normal(logs, np.log(curve[years]), sd) - logs.sum()
    return total if math.isfinite(total) else -math.inf


def _normal(x: np.ndarray, mean: np.ndarray, sd: np.ndarray) -> float:
    return float(np.sum(-0.5 * ((x - mean) / sd) ** 2 - np.log(sd * math.sqrt(2 * math.pi))))
