"""The compiled loop that takes a batch of parameter sets through the lanes.

Each lane has its own time and step, and takes the next set when it finishes, so a result never
depends on its neighbours and one slow set holds up no other.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from hivfit.engine import dormand_prince, rosenbrock
from hivfit.engine.dormand_prince import dormand_prince_step
from hivfit.engine.lanes import LANES, inlined
from hivfit.engine.rosenbrock import rosenbrock_step
from hivfit.engine.vector_math import clip, exp, log
from hivfit.language.graph import Array

SOLVED, INVALID_INPUT, STEP_TOO_SMALL, TOO_MANY_STEPS = range(4)
IDLE = -1
SAFETY = 0.9
MOST_SHRINKING, MOST_GROWTH = 0.2, 8.0
ROUNDING = 4e-16


class Batch(NamedTuple):
    """The last axis of each array is the parameter set. Times count from the start."""

    members: Array  # the sets to solve
    initial: Array
    coefficients: Array
    kinks: Array  # rising, and ending in inf
    stops: Array
    atol: Array
    rtol: float
    margin: float  # how far to keep from a kink; zero unless a rate can jump there
    most_steps: int
    values: Array  # the result: (variables, stops, sets)
    status: Array


class Progress(NamedTuple):
    """Where each lane is."""

    member: Array
    next_stop: Array
    next_kink: Array
    n_steps: Array
    target: Array
    wanted_step: Array
    atol: Array
    error: Array
    # A lane that needs its slope afresh takes a step of length zero, which ends in that slope.
    needs_slope: Array


def new_progress() -> Progress:
    counters, measures = np.zeros((4, LANES), np.int64), np.ones((4, LANES))
    return Progress(*counters, *measures, np.zeros(LANES, bool))  # type: ignore[call-arg]


def integrate(batch: Any, work: Any, lanes: Any) -> None:
    stiff = work.matrix.size > 0
    order = rosenbrock.ERROR_ORDER if stiff else dormand_prince.ERROR_ORDER
    n_taken = 0
    for lane in range(LANES):
        lanes.member[lane] = IDLE
    while True:
        n_busy = 0
        for lane in range(LANES):
            if lanes.member[lane] == IDLE and n_taken < batch.members.size:
                _load(batch, work, lanes, lane, batch.members[n_taken])
                n_taken += 1
            n_busy += lanes.member[lane] != IDLE
        if n_busy == 0:
            return
        _choose_steps(work, lanes)
        if stiff:
            rosenbrock_step(work, lanes.atol)
        else:
            dormand_prince_step(work)
        _measure_errors(work, lanes, batch.rtol)
        _keep_good_steps(work, lanes, order)
        for lane in range(LANES):
            if lanes.member[lane] != IDLE:
                _move_on(batch, work, lanes, lane)


@inlined
def _load(batch: Any, work: Any, lanes: Any, lane: int, member: int) -> None:
    n_compartments = batch.initial.shape[0]
    for row in range(work.state.size // LANES):
        work.state[row * LANES + lane] = batch.initial[row, member] if row < n_compartments else 0.0
        work.slope[row * LANES + lane] = 0.0
    for row in range(batch.coefficients.shape[0]):
        work.coefficients[row * LANES + lane] = batch.coefficients[row, member]
    work.elapsed[lane] = work.earliest[lane] = lanes.target[lane] = 0.0
    work.latest[lane] = math.inf
    lanes.member[lane] = member
    lanes.next_stop[lane] = lanes.next_kink[lane] = lanes.n_steps[lane] = 0
    lanes.wanted_step[lane] = 1e-4 * batch.stops[-1]
    lanes.atol[lane] = batch.atol[member]
    lanes.needs_slope[lane] = True


@inlined
def _choose_steps(work: Any, lanes: Any) -> None:
    for lane in range(LANES):
        remaining, wanted = lanes.target[lane] - work.elapsed[lane], lanes.wanted_step[lane]
        # Two equal steps are more accurate than a full one and a sliver.
        step = remaining if remaining <= 1.05 * wanted else min(wanted, 0.5 * remaining)
        work.step[lane] = 0.0 if lanes.needs_slope[lane] | (lanes.member[lane] == IDLE) else step
    for row in range(work.state.size // LANES):
        for lane in range(LANES):
            work.wide_step[row * LANES + lane] = work.step[lane]


@inlined
def _measure_errors(work: Any, lanes: Any, rtol: float) -> None:
    """The mean square of each lane's error, in units of its tolerance; NaN after an overflow."""
    n_variables = work.state.size // LANES
    error, state, new_state, atol = work.error, work.state, work.new_state, work.trial
    for row in range(n_variables):
        for lane in range(LANES):
            atol[row * LANES + lane] = lanes.atol[lane]
    for i in range(error.size):
        ratio = error[i] / (atol[i] + rtol * max(abs(state[i]), abs(new_state[i])))
        error[i] = ratio * ratio + 0.0 * (new_state[i] + work.new_slope[i])
    for lane in range(LANES):
        lanes.error[lane] = 0.0
    for row in range(n_variables):
        for lane in range(LANES):
            lanes.error[lane] += error[row * LANES + lane] * (1 / n_variables)


@inlined
def _keep_good_steps(work: Any, lanes: Any, order: int) -> None:
    for lane in range(LANES):
        error, step, wanted = lanes.error[lane], work.step[lane], lanes.wanted_step[lane]
        factor = clip(SAFETY * exp(-0.5 / order * log(error)), MOST_SHRINKING, MOST_GROWTH)
        factor = factor if error == error else MOST_SHRINKING
        # A step that was cut short by a stop is no reason to want shorter ones.
        lanes.wanted_step[lane] = max(wanted, step * factor) if factor >= 1 else step * factor
    wide_error, state, slope = work.error, work.state, work.slope
    for row in range(state.size // LANES):
        for lane in range(LANES):
            wide_error[row * LANES + lane] = lanes.error[lane]
    for i in range(state.size):
        is_good = wide_error[i] <= 1
        new_state, old_state, new_slope, old_slope = (
            work.new_state[i],
            state[i],
            work.new_slope[i],
            slope[i],
        )
        state[i] = new_state if is_good else old_state
        slope[i] = new_slope if is_good else old_slope


@inlined
def _move_on(batch: Any, work: Any, lanes: Any, lane: int) -> None:
    lanes.n_steps[lane] += 1
    if lanes.error[lane] <= 1:
        lanes.needs_slope[lane] = False
        if work.step[lane] == lanes.target[lane] - work.elapsed[lane]:
            _arrive(batch, work, lanes, lane)
            return
        work.elapsed[lane] += work.step[lane]
    if not lanes.wanted_step[lane] > ROUNDING * max(work.elapsed[lane], 1e-10 * batch.stops[-1]):
        _release(batch, lanes, lane, STEP_TOO_SMALL)
    elif lanes.n_steps[lane] > batch.most_steps:
        _release(batch, lanes, lane, TOO_MANY_STEPS)


@inlined
def _arrive(batch: Any, work: Any, lanes: Any, lane: int) -> None:
    """Records a stop or passes a kink, and aims at the next of either."""
    member = lanes.member[lane]
    now = work.elapsed[lane] = lanes.target[lane]
    if batch.stops[lanes.next_stop[lane]] <= now:
        _record(batch, work, lanes, lane)
        lanes.next_stop[lane] += 1
        if lanes.next_stop[lane] == batch.stops.size:
            _release(batch, lanes, lane, SOLVED)
            return
    while batch.kinks[lanes.next_kink[lane], member] <= now + batch.margin:
        lanes.next_kink[lane] += 1
        lanes.needs_slope[lane] = batch.margin > 0
        work.earliest[lane] = now + 2 * batch.margin
    kink = batch.kinks[lanes.next_kink[lane], member]
    lanes.target[lane] = min(batch.stops[lanes.next_stop[lane]], kink)
    work.latest[lane] = kink - batch.margin


@inlined
def _record(batch: Any, work: Any, lanes: Any, lane: int) -> None:
    for row in range(batch.values.shape[0]):
        value = work.state[row * LANES + lane]
        # Just below zero is the solver's own error, which must not make a count impossible.
        is_rounding = -10 * lanes.atol[lane] < value < 0
        batch.values[row, lanes.next_stop[lane], lanes.member[lane]] = 0.0 if is_rounding else value
        if row >= batch.initial.shape[0]:
            # Restarting an integral keeps a small late count exact after a large total.
            work.state[row * LANES + lane] = 0.0


@inlined
def _release(batch: Any, lanes: Any, lane: int, status: int) -> None:
    batch.status[lanes.member[lane]] = status
    lanes.member[lane] = IDLE
