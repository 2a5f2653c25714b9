"""One emcee ensemble, with its own start and its own random numbers."""

from collections.abc import Callable, Iterator
from typing import Any

import emcee
import numpy as np

from hivfit.inference.mixture import Mixture
from hivfit.inference.moves import CrankNicolsonMove, DifferentialEvolutionMove, IndependenceMove
from hivfit.language.errors import HivfitError
from hivfit.language.graph import Array

LogDensity = Callable[[Array], Array]

CANDIDATES_PER_WALKER = 4
DISPERSION = 1.5
EVOLUTION_SHARE = 0.1


class ArraySampler(emcee.EnsembleSampler):
    def compute_log_prob(self, coords: Array) -> tuple[Array, None]:
        """emcee's own checks each result in Python, even when vectorised."""
        return self.log_prob_fn(coords), None


def walk(
    log_density: LogDensity,
    moves: list[tuple[Any, float]],
    state: Any,
    n_steps: int,
    tune: bool = False,
) -> Iterator[Any]:
    """emcee's states, step by step. The random numbers travel in the state."""
    n_walkers, size = state.coords.shape
    sampler = ArraySampler(n_walkers, size, log_density, moves=moves, vectorize=True)
    return sampler.sample(
        state, iterations=n_steps, tune=tune, store=False, skip_initial_state_check=True
    )


class Ensemble:
    """`history` has the walkers and their log densities at every `thinning`-th step."""

    def __init__(
        self, log_density: LogDensity, optima: Mixture, n_walkers: int, seed: list[int]
    ) -> None:
        self._log_density = log_density
        self._optima = optima
        random = np.random.RandomState(np.random.MT19937(seed))
        self._state = emcee.State(
            *self._dispersed(n_walkers, random), random_state=random.get_state()
        )
        self._independence = IndependenceMove(optima)
        self._crank_nicolson = CrankNicolsonMove(optima)
        self.history: list[tuple[Array, Array]] = []
        self._n_steps = 0
        self._thinning = 1

    def advance(self, n_steps: int, most_kept: int, tune: bool = False) -> None:
        # The nearer the partial move is to a whole one, the better whole ones do.
        whole = float(np.clip(self._crank_nicolson.freshness - 0.25, 0.1, 0.75))
        moves = [
            (self._independence, whole),
            (self._crank_nicolson, 1 - EVOLUTION_SHARE - whole),
            (DifferentialEvolutionMove(), EVOLUTION_SHARE),
        ]
        for state in walk(self._log_density, moves, self._state, n_steps, tune):
            self._state = state
            self._n_steps += 1
            if self._n_steps % self._thinning == 0:
                self.history.append((state.coords.copy(), state.log_prob.copy()))
            if len(self.history) > most_kept:
                self.history = self.history[1::2]
                self._thinning *= 2

    def adopt(self, proposal: Mixture) -> None:
        """The history is dropped: with another proposal this is another chain."""
        self._independence.mixture = self._crank_nicolson.mixture = proposal
        self.forget()

    def forget(self) -> None:
        self.history, self._n_steps, self._thinning = [], 0, 1

    def _dispersed(self, n_walkers: int, random: np.random.RandomState) -> tuple[Array, Array]:
        """Distinct points from a widened proposal, chosen by their importance weights."""
        for spread in DISPERSION * 0.5 ** np.arange(30):
            proposal = self._optima.widened(spread)
            points = proposal.draw(CANDIDATES_PER_WALKER * n_walkers, random)
            log_density = self._log_density(points)
            keys = log_density - proposal.log_density(points) + random.gumbel(size=len(points))
            chosen = np.argsort(-keys, kind="stable")[:n_walkers]
            if np.isfinite(keys[chosen]).all():
                chosen = random.permutation(chosen)
                return points[chosen], log_density[chosen]
        raise HivfitError(
            "the sampler cannot start: the model fails at most points next to the best fit",
            hint="Narrow the priors to values for which every rate is a number.",
        )
