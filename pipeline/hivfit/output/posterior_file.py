"""`posterior.nc`, in ArviZ's InferenceData schema."""

import platform
from importlib.metadata import version
from pathlib import Path

import numpy as np
import xarray as xr

from hivfit.language.graph import Array
from hivfit.output.files import write_bytes
from hivfit.study.predictions import Predictor, observed_requests
from hivfit.study.study import Study

DIMENSIONS = ("chain", "draw")
MOST_VALUES = (
    1_000_000  # in a group that has one for each row and draw; beyond it, draws are thinned
)
LIBRARIES = ("hivfit", "numpy", "scipy", "numba", "lmfit", "emcee", "arviz-stats")


def write_posterior(path: Path, study: Study, draws: Array, log_density: Array) -> None:
    """`draws` is (names, ensembles, walkers, steps). Nothing records the date, so bytes repeat."""
    _, n_chains, n_walkers, n_steps = draws.shape
    coordinates = {"chain": np.arange(n_chains), "draw": np.arange(n_walkers * n_steps)}

    def by_chain(arrays: dict[str, Array]) -> xr.Dataset:
        variables = {
            _variable(name, "parameter"): (
                DIMENSIONS,
                array.reshape(n_chains, -1),
            )
            for name, array in arrays.items()
        }
        return xr.Dataset(
            variables,
            coordinates,
            {"inference_library": "emcee", "walkers": n_walkers, "versions": _versions()},
        )

    observed = {
        name: xr.DataArray(rows.value, {f"{name}.end": rows.end}, [f"{name}.end"])
        for name, rows in study.observations.items()
    }
    censoring = {
        f"{name}.censored": observed[name].copy(data=rows.side.astype(np.int8))
        for name, rows in study.observations.items()
    }
    groups = {
        "posterior": by_chain(study.parameters.named(draws)),
        "sample_stats": by_chain({"lp": log_density}),
        "observed_data": xr.Dataset({_variable(name): own for name, own in observed.items()}),
        "constant_data": xr.Dataset(censoring),
        **_by_row(study, draws.reshape(len(draws), n_chains, -1)),
    }
    # Built in memory, as HDF5 copes badly with a full disk and with some paths on Windows.
    write_bytes(path, bytes(xr.DataTree.from_dict(groups).to_netcdf(engine="h5netcdf")))


def _by_row(study: Study, draws: Array) -> dict[str, xr.Dataset]:
    """`draws` is (names, chains, draws). A row's likelihood is given all the other rows."""
    n_names, n_chains, n_draws = draws.shape
    n_rows = sum(map(len, study.observations.values()))
    kept = np.arange(
        0, n_draws, min(-(-n_rows * n_chains * n_draws // MOST_VALUES), -(-n_draws // 25))
    )
    predictions = Predictor(study, observed_requests(study)).all_at_once(
        draws[:, :, kept].reshape(n_names, -1), study.definition.tolerance
    )
    rng = np.random.default_rng([study.definition.sampler.seed, 5])
    groups = {"log_likelihood": xr.Dataset(), "posterior_predictive": xr.Dataset()}
    for name, rows in study.observations.items():
        noise, own = study.definition.series[name].noise, predictions[name]
        coordinates = {"chain": np.arange(n_chains), "draw": kept, f"{name}.end": rows.end}
        with np.errstate(all="ignore"):
            arrays = (
                noise.left_out_density(rows, own.expected, own.arguments),
                noise.replicate(rows, own.expected, own.arguments, rng),
            )
            for group, array in zip(groups.values(), arrays, strict=True):
                values = array.T.reshape(n_chains, len(kept), -1).astype(np.float32)
                group[_variable(name)] = xr.DataArray(values, coordinates, list(coordinates))
    return groups


def _variable(name: str, kind: str = "series") -> str:
    return f"{name} ({kind})" if name in DIMENSIONS else name


def _versions() -> str:
    libraries = (f"{name} {version(name)}" for name in LIBRARIES)
    return ", ".join([*libraries, f"Python {platform.python_version()}"])
