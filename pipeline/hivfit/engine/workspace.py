"""The arrays that the compiled solver works in. Python allocates them; nothing compiled does."""

from typing import Any, NamedTuple

import numpy as np

from hivfit.engine.lanes import LANES, call_slopes, inlined
from hivfit.engine.vector_math import clip
from hivfit.language.graph import Array

N_STAGES = 6


class Workspace(NamedTuple):
    """The variables are the compartments, then the integrals since the last stop."""

    address: int
    start: float
    # One value for each lane. Times count from `start`, which keeps tiny first steps exact.
    elapsed: Array
    step: Array
    earliest: Array
    latest: Array
    stage_time: Array
    # One value for each coefficient, or variable, and lane.
    coefficients: Array
    wide_step: Array
    state: Array
    slope: Array
    new_state: Array
    new_slope: Array
    error: Array
    trial: Array
    stages: Array
    # For the stiff method only.
    drift: Array
    matrix: Array


def new_workspace(
    address: int, start: float, n_variables: int, n_coefficients: int, stiff: bool
) -> Workspace:
    width = n_variables * LANES
    return Workspace(  # type: ignore[call-arg]
        address,
        float(start),
        *np.zeros((5, LANES)),
        np.ones(max(n_coefficients, 1) * LANES),
        *np.zeros((7, width)),
        np.zeros((N_STAGES, width)),
        np.zeros(width),
        np.zeros((n_variables, n_variables, LANES) if stiff else (0, 0, 0)),
    )


@inlined
def slopes_at(work: Any, fraction: float, state: Array, out: Array) -> None:
    """The slopes at a fraction of each lane's step, kept on this side of any jump in a rate."""
    for lane in range(LANES):
        time = work.elapsed[lane] + fraction * work.step[lane]
        work.stage_time[lane] = work.start + clip(time, work.earliest[lane], work.latest[lane])
    call_slopes(work.address, work.stage_time, state, work.coefficients, out)
