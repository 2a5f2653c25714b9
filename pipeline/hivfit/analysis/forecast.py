"""Each series from the start to the horizon: the model's own value, and what would be observed."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hivfit.analysis.periods import period_edges, period_length
from hivfit.analysis.statistics import quantiles, spaced
from hivfit.language.graph import Array
from hivfit.study.noise import GaussianNoise, published_sds
from hivfit.study.predictions import Prediction, Predictor, Request, observed_requests
from hivfit.study.study import Quantity, Study

LEVELS = [0.025, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.975]
MOST_DRAWS = 8000
MOST_VALUES = 8_000_000


@dataclass(frozen=True)
class Band:
    """Quantiles at `LEVELS`, as (periods, levels)."""

    series: str
    start: Array
    end: Array
    expected: Array
    predictive: Array


def forecast(study: Study, draws: Array, seed: int) -> Iterator[Band]:
    for number, (name, request) in enumerate(_requests(study).items()):
        yield _band(study, draws, name, request, np.random.default_rng([seed, 2, number]))


def forecast_periods(study: Study, draws: Array, name: str, start: Array, end: Array) -> Array:
    """The predictive quantiles of an observed series in periods after its rows."""
    sds = published_sds(study.definition.series[name].noise, study.observations[name])
    request = Request(study.quantities[name], start, end, np.full(len(end), np.median(sds)))
    rng = np.random.default_rng([study.definition.sampler.seed, 2])
    return _band(study, draws, name, request, rng).predictive


def _band(
    study: Study, draws: Array, name: str, request: Request, rng: np.random.Generator
) -> Band:
    values = draws[:, spaced(draws.shape[1], min(MOST_DRAWS, MOST_VALUES // len(request.end)))]
    observed = observed_requests(study)
    as_observed = {"observed": observed[name]} if name in observed else {}
    predictor = Predictor(study, {"forecast": request} | as_observed)
    expected, predictive = [], []
    for batch in predictor.batches(values):
        predictions, _ = predictor(batch, study.definition.tolerance)
        expected.append(predictions["forecast"].expected)
        with np.errstate(all="ignore"):
            predictive.append(
                _with_noise(study, name, request, predictions, rng) if as_observed else expected[-1]
            )
    return Band(name, request.start, request.end, _bands(expected), _bands(predictive))


def derived_series_name(study: Study, name: str) -> str:
    return f"{name} (derived)" if name in study.observations else name


def _bands(batches: list[Array]) -> Array:
    return np.array([quantiles(period, LEVELS) for period in np.hstack(batches)])


def _requests(study: Study) -> dict[str, Request]:
    lengths = {name: period_length(study, name) for name in study.observations}
    requests = {}
    for name, rows in study.observations.items():
        edges = period_edges(study, lengths[name])
        sds = published_sds(study.definition.series[name].noise, rows)
        own = dict(zip(rows.end.tolist(), sds.tolist(), strict=True))
        by_period = np.array([own.get(end, np.median(sds)) for end in edges[1:].tolist()])
        requests[name] = Request(study.quantities[name], edges[:-1], edges[1:], by_period)
    edges = period_edges(study, min(lengths.values()))
    for name, node in study.derived.items():
        if node.varies:
            requests[derived_series_name(study, name)] = Request(
                Quantity(node, None, {}), edges[:-1], edges[1:], np.zeros(len(edges) - 1)
            )
    return requests


def _with_noise(
    study: Study,
    name: str,
    request: Request,
    predictions: dict[str, Prediction],
    rng: np.random.Generator,
) -> Array:
    """With `rho`, periods after the last row carry on from its residual."""
    noise, rows = study.definition.series[name].noise, study.observations[name]
    future, past = predictions["forecast"], predictions["observed"]
    exact = np.flatnonzero(rows.side == 0)
    if not (isinstance(noise, GaussianNoise) and "rho" in future.arguments and exact.size):
        return noise.draw(future.expected, future.arguments, rng)
    residual = noise.standardised(rows, past.expected, past.arguments)[exact[-1]]
    gaps = (request.end - rows.end[exact[-1]])[:, None]
    correlation = np.nan_to_num(np.where(gaps > 1e-9, future.arguments["rho"] ** gaps, 0))
    return noise.draw(future.expected, future.arguments, rng, residual, correlation)
