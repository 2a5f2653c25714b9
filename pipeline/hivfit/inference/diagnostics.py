"""R-hat and effective sample size, by ArviZ's methods."""

from dataclasses import dataclass

import numpy as np
from arviz_stats.base import array_stats

from hivfit.language.graph import Array

MOST_RHAT = 1.01
# Walkers that never moved would pass as one independent draw each.
LEAST_ESS_PER_WALKER = 4


@dataclass(frozen=True)
class Diagnostics:
    """One value for each name."""

    rhat: Array
    ess_bulk: Array
    ess_tail: Array
    wanted_ess: int

    @property
    def ess(self) -> Array:
        return np.minimum(self.ess_bulk, self.ess_tail)

    @property
    def passed(self) -> Array:
        return (self.rhat < MOST_RHAT) & (self.ess >= self.wanted_ess)


def diagnose(draws: Array, wanted_ess: int) -> Diagnostics:
    """Of draws shaped (names, ensembles, walkers, steps). An ensemble is one chain.

    With each walker's draws kept together, autocorrelation shows in the ESS. R-hat is the larger of
    that order's and time order's, which alone shows ensembles that drift together.
    """
    n_names, n_ensembles, n_walkers, _ = draws.shape
    by_walker = draws.reshape(n_names, n_ensembles, -1)
    by_time = draws.swapaxes(2, 3).reshape(by_walker.shape)
    with np.errstate(all="ignore"):
        rhat = np.maximum(array_stats.rhat(by_walker), array_stats.rhat(by_time))
        bulk = array_stats.ess(by_walker, method="bulk")
        tail = array_stats.ess(by_walker, method="tail", prob=(0.05, 0.95))
    wanted_ess = max(wanted_ess, LEAST_ESS_PER_WALKER * n_ensembles * n_walkers)
    return Diagnostics(rhat, bulk, tail, wanted_ess)
