"""One step of Dormand and Prince's explicit Runge-Kutta pair of orders 5 and 4, in every lane."""

from typing import Any

from hivfit.engine.lanes import inlined
from hivfit.engine.workspace import slopes_at

ERROR_ORDER = 5


@inlined
def dormand_prince_step(work: Any) -> None:
    """Fills `new_state`, `new_slope` and `error` from `state` and its `slope`."""
    y, h, trial, k1, k7 = work.state, work.wide_step, work.trial, work.slope, work.new_slope
    stages = work.stages
    k2, k3, k4, k5, k6 = stages[0], stages[1], stages[2], stages[3], stages[4]
    for i in range(y.size):
        trial[i] = y[i] + h[i] * (1 / 5 * k1[i])
    slopes_at(work, 1 / 5, trial, k2)
    for i in range(y.size):
        trial[i] = y[i] + h[i] * (3 / 40 * k1[i] + 9 / 40 * k2[i])
    slopes_at(work, 3 / 10, trial, k3)
    for i in range(y.size):
        trial[i] = y[i] + h[i] * (44 / 45 * k1[i] - 56 / 15 * k2[i] + 32 / 9 * k3[i])
    slopes_at(work, 4 / 5, trial, k4)
    for i in range(y.size):
        early = 19372 / 6561 * k1[i] - 25360 / 2187 * k2[i]
        trial[i] = y[i] + h[i] * (early + 64448 / 6561 * k3[i] - 212 / 729 * k4[i])
    slopes_at(work, 8 / 9, trial, k5)
    for i in range(y.size):
        early = 9017 / 3168 * k1[i] - 355 / 33 * k2[i] + 46732 / 5247 * k3[i]
        trial[i] = y[i] + h[i] * (early + 49 / 176 * k4[i] - 5103 / 18656 * k5[i])
    slopes_at(work, 1.0, trial, k6)
    for i in range(y.size):
        early = 35 / 384 * k1[i] + 500 / 1113 * k3[i] + 125 / 192 * k4[i]
        work.new_state[i] = y[i] + h[i] * (early - 2187 / 6784 * k5[i] + 11 / 84 * k6[i])
    slopes_at(work, 1.0, work.new_state, k7)
    for i in range(y.size):
        early = 71 / 57600 * k1[i] - 71 / 16695 * k3[i] + 71 / 1920 * k4[i]
        work.error[i] = h[i] * (early - 17253 / 339200 * k5[i] + 22 / 525 * k6[i] - 1 / 40 * k7[i])
