"""A mixture of Student-t distributions, the sampler's picture of the posterior.

Points are (points, coordinates), as emcee has them.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.random import RandomState
from scipy.special import gammaln

from hivfit.language.graph import Array


@dataclass(frozen=True)
class Component:
    weight: float
    centre: Array
    shape: Array  # the scale matrix
    freedom: float

    @cached_property
    def root(self) -> Array:
        return np.linalg.cholesky(self.shape + np.diag(1e-12 * self.shape.diagonal()))

    @cached_property
    def _inverse_root(self) -> Array:
        return np.linalg.inv(self.root)

    def whitened(self, points: Array) -> Array:
        return (points - self.centre) @ self._inverse_root.T

    def distances(self, points: Array) -> Array:
        """Squared, in units of the scale matrix."""
        whitened = self.whitened(points)
        return np.einsum("pc,pc->p", whitened, whitened)

    def log_density(self, distances: Array) -> Array:
        """Times the weight."""
        power = 0.5 * (self.freedom + len(self.centre))
        return self._log_height - power * np.log1p(distances / self.freedom)

    @cached_property
    def _log_height(self) -> float:
        half, half_size = 0.5 * self.freedom, 0.5 * len(self.centre)
        volume = np.log(self.root.diagonal()).sum() + half_size * np.log(self.freedom * np.pi)
        return np.log(self.weight) + gammaln(half + half_size) - gammaln(half) - volume


class Mixture:
    def __init__(self, components: Sequence[Component]) -> None:
        total = sum(component.weight for component in components)
        self.components = [replace(c, weight=c.weight / total) for c in components]

    def share(self, weight: float) -> list[Component]:
        """The components, as this share of a larger mixture."""
        return [replace(c, weight=c.weight * weight) for c in self.components]

    def widened(self, factor: float) -> Mixture:
        return Mixture([replace(c, shape=c.shape * factor**2) for c in self.components])

    def locate(self, points: Array) -> tuple[Array, Array, Array]:
        """The log density of each point, then each component's share of it and distance to it."""
        distances = np.array([component.distances(points) for component in self.components])
        logs = np.array([c.log_density(d) for c, d in zip(self.components, distances, strict=True)])
        highest = logs.max(axis=0)
        shares = np.exp(logs - highest)
        total = shares.sum(axis=0)
        return highest + np.log(total), shares / total, distances

    def log_density(self, points: Array) -> Array:
        return self.locate(points)[0]

    def draw(self, n_points: int, random: RandomState) -> Array:
        weights = np.array([[component.weight] for component in self.components])
        labels = choose(np.repeat(weights, n_points, axis=1), random)
        freedom = self.freedoms[labels]
        stretch = np.sqrt(freedom / random.chisquare(freedom))
        return self.centres[labels] + stretch[:, None] * self.noise(labels, random)

    def noise(self, labels: Array, random: RandomState) -> Array:
        """Normal noise for each point, with the scale matrix of its component."""
        noise = random.standard_normal((len(labels), self.centres.shape[1]))
        for label, component in enumerate(self.components):
            noise[labels == label] = noise[labels == label] @ component.root.T
        return noise

    @cached_property
    def centres(self) -> Array:
        return np.array([component.centre for component in self.components])

    @cached_property
    def freedoms(self) -> Array:
        return np.array([component.freedom for component in self.components])


def choose(shares: Array, random: RandomState) -> Array:
    """One row for each column, with the column's probabilities."""
    return (shares.cumsum(axis=0)[:-1] < random.random_sample(shares.shape[1])).sum(axis=0)
