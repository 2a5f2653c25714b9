"""One step of RODAS, Hairer and Wanner's L-stable Rosenbrock pair of orders 4 and 3, in every lane.

It needs no Newton iterations, so all lanes do the same work.
"""

from typing import Any

import numpy as np
from numba import njit

from hivfit.engine.lanes import LANES, OPTIONS, call_slopes
from hivfit.engine.workspace import N_STAGES, slopes_at
from hivfit.language.graph import Array

ERROR_ORDER = 4
GAMMA = 0.25
FRACTIONS = np.array([0.0, 0.386, 0.21, 0.63, 1.0, 1.0])
DRIFT_WEIGHTS = np.array([0.25, -0.1043, 0.1035, -0.0362, 0.0, 0.0])
_LAST_STATE = [1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950]
STATE_WEIGHTS = np.array(
    [
        [0, 0, 0, 0, 0],
        [1.544, 0, 0, 0, 0],
        [0.9466785280815826, 0.2557011698983284, 0, 0, 0],
        [3.314825187068521, 2.896124015972201, 0.9986419139977817, 0, 0],
        [*_LAST_STATE, 0],
        [*_LAST_STATE, 1],
    ]
)
_LAST_COUPLING = [8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136]
COUPLINGS = np.array(
    [
        [0, 0, 0, 0, 0],
        [-5.6688, 0, 0, 0, 0],
        [-2.430093356833875, -0.2063599157091915, 0, 0, 0],
        [-0.1073529058151375, -9.594562251023355, -20.47028614809616, 0, 0],
        [7.496443313967647, -10.24680431464352, -33.99990352819905, 11.70890893206160, 0],
        [*_LAST_COUPLING, -6.058818238834054],
    ]
)
NUDGE = 1.5e-8  # the root of the machine's precision, the best step for a forward difference

compiled = njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **OPTIONS)


@compiled
def rosenbrock_step(work: Any, atol: Array) -> None:
    """Fills `new_state`, `new_slope` and `error` from `state` and its `slope`."""
    h, trial, stages = work.wide_step, work.trial, work.stages
    _differentiate(work, atol)
    _factorise(work.matrix)
    for stage in range(N_STAGES):
        increment = stages[stage]
        for i in range(h.size):
            trial[i] = work.state[i]
        for earlier in range(stage):
            for i in range(h.size):
                trial[i] += STATE_WEIGHTS[stage, earlier] * stages[earlier, i]
        slopes_at(work, FRACTIONS[stage], trial, increment)
        for i in range(h.size):
            drift = DRIFT_WEIGHTS[stage] * h[i] * work.drift[i]
            increment[i] = GAMMA * h[i] * (increment[i] + drift)
        for earlier in range(stage):
            for i in range(h.size):
                increment[i] += GAMMA * COUPLINGS[stage, earlier] * stages[earlier, i]
        _back_substitute(work.matrix, increment)
    for i in range(h.size):
        work.error[i] = stages[N_STAGES - 1, i]
        work.new_state[i] = trial[i] + work.error[i]
    slopes_at(work, 1.0, work.new_state, work.new_slope)


@compiled
def _differentiate(work: Any, atol: Array) -> None:
    """Sets `matrix` to I − γ h J and `drift` to ∂f/∂t, by forward differences."""
    y, h, trial, nudged = work.state, work.wide_step, work.trial, work.error
    n = work.matrix.shape[0]
    for i in range(y.size):
        trial[i] = y[i]
    for column in range(n):
        first = column * LANES
        for lane in range(LANES):
            # Sized by how far the variable will move too, as it may be starting from zero.
            i = first + lane
            trial[i] += NUDGE * max(abs(y[i]), abs(h[i] * work.slope[i]), atol[lane])
        slopes_at(work, 0.0, trial, nudged)
        for row in range(n):
            for lane in range(LANES):
                i = row * LANES + lane
                entry = (nudged[i] - work.slope[i]) / (trial[first + lane] - y[first + lane])
                work.matrix[row, column, lane] = (row == column) - GAMMA * h[i] * entry
        for lane in range(LANES):
            trial[first + lane] = y[first + lane]
    for lane in range(LANES):
        trial[lane] = work.stage_time[lane]
        work.stage_time[lane] += max(1e-6 * h[lane], min(0.5 * h[lane], 1e-7))
    call_slopes(work.address, work.stage_time, y, work.coefficients, nudged)
    for i in range(y.size):
        delay = work.stage_time[i % LANES] - trial[i % LANES]
        work.drift[i] = (nudged[i] - work.slope[i]) / delay if delay > 0 else 0.0


@compiled
def _factorise(matrix: Array) -> None:
    """LU in place. No pivoting, so lanes stay together: a poor pivot only shortens the step."""
    n = matrix.shape[0]
    for pivot in range(n):
        for row in range(pivot + 1, n):
            for lane in range(LANES):
                matrix[row, pivot, lane] /= matrix[pivot, pivot, lane]
            for column in range(pivot + 1, n):
                for lane in range(LANES):
                    product = matrix[row, pivot, lane] * matrix[pivot, column, lane]
                    matrix[row, column, lane] -= product


@compiled
def _back_substitute(matrix: Array, vector: Array) -> None:
    n = matrix.shape[0]
    for row in range(n):
        for column in range(row):
            for lane in range(LANES):
                known = vector[column * LANES + lane]
                vector[row * LANES + lane] -= matrix[row, column, lane] * known
    for row in range(n - 1, -1, -1):
        for column in range(row + 1, n):
            for lane in range(LANES):
                known = vector[column * LANES + lane]
                vector[row * LANES + lane] -= matrix[row, column, lane] * known
        for lane in range(LANES):
            vector[row * LANES + lane] /= matrix[row, row, lane]
