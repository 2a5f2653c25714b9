"""`posterior.nc`, in ArviZ's InferenceData schema."""

from pathlib import Path

import numpy as np
import xarray as xr

from hivfit.language.graph import Array
from hivfit.output.files import write_bytes
from hivfit.study.study import Study

DIMENSIONS = ("chain", "draw")


def write_posterior(path: Path, study: Study, draws: Array, log_density: Array) -> None:
    """`draws` is (names, ensembles, walkers, steps). Nothing records the date, so bytes repeat."""
    _, n_chains, n_walkers, n_steps = draws.shape
    coordinates = {"chain": np.arange(n_chains), "draw": np.arange(n_walkers * n_steps)}

    def by_chain(arrays: dict[str, Array]) -> xr.Dataset:
        variables = {
            f"{name} (parameter)" if name in DIMENSIONS else name: (
                DIMENSIONS,
                array.reshape(n_chains, -1),
            )
            for name, array in arrays.items()
        }
        return xr.Dataset(
            variables, coordinates, {"inference_library": "emcee", "walkers": n_walkers}
        )

    observed = {
        name: xr.DataArray(rows.value, {f"{name}.end": rows.end}, [f"{name}.end"])
        for name, rows in study.observations.items()
    }
    groups = {
        "posterior": by_chain(study.parameters.named(draws)),
        "sample_stats": by_chain({"lp": log_density}),
        "observed_data": xr.Dataset(observed),
    }
    # Built in memory, as HDF5 copes badly with a full disk and with some paths on Windows.
    write_bytes(path, bytes(xr.DataTree.from_dict(groups).to_netcdf(engine="h5netcdf")))
