"""Reproduction numbers from the next-generation matrix F V⁻¹, derived from the flows."""

from collections.abc import Mapping

import numpy as np

from hivfit.language.calculus import derivatives
from hivfit.language.graph import Array, Program, Symbol, numbered
from hivfit.model.disease_free import DiseaseFreeState
from hivfit.model.equations import Equations

SINGULAR = 1e-14


class NextGeneration:
    """States are (compartments, sets); `inputs` hold the time and the estimates of each set."""

    def __init__(self, equations: Equations) -> None:
        names = equations.compartments
        infected = equations.model.infected
        self._disease_free = DiseaseFreeState(equations)
        self._infected = [names.index(name) for name in infected]
        flows = {
            name: flow
            for name, flow in equations.model.flows.items()
            if flow.source in infected or flow.target in infected
        }
        enters, leaves = (
            np.array([[getattr(f, end) == c for f in flows.values()] for c in infected], float)
            for end in ("target", "source")
        )
        infects = np.array([flow.infects for flow in flows.values()], bool)
        self._new = enters * infects
        self._transfers = leaves - enters * ~infects
        rates = [equations.rates[name] for name in flows]
        self._rates = Program(rates)
        self._gradients = Program(
            [node for i in self._infected for node in derivatives(rates, Symbol("state", i))]
        )

    def basic(self, initial: Array, inputs: Mapping[Symbol, Array]) -> Array:
        """R0 with the rates frozen at each set's time; NaN where it does not exist."""
        state = self._disease_free(initial, inputs)
        radius = self._spectral_radius(self._flow_gradients(state, inputs))
        return np.where(np.isnan(state).any(axis=0), np.nan, radius)

    def effective(self, state: Array, inputs: Mapping[Symbol, Array]) -> Array:
        """The same matrix with each flow per infected person as it is in `state`.

        The plain Jacobian at `state` would also differentiate the N in `beta * S * I / N`, and
        would not give R0 S / N. So each flow's disease-free gradient is scaled to its actual rate.
        """
        uninfected = state.copy()
        uninfected[self._infected] = 0
        gradients = self._flow_gradients(uninfected, inputs)
        actual = self._rates.stacked({**inputs, **numbered("state", state)}, state.shape[1:])
        with np.errstate(all="ignore"):
            linear = np.einsum("cfs,cs->fs", gradients, state[self._infected])
            return self._spectral_radius(gradients * np.where(linear > 0, actual / linear, 1))

    def _flow_gradients(self, state: Array, inputs: Mapping[Symbol, Array]) -> Array:
        """Shaped (infected compartments, flows, sets)."""
        stack = self._gradients.stacked({**inputs, **numbered("state", state)}, state.shape[1:])
        return stack.reshape(*self._new.shape, state.shape[1])

    def _spectral_radius(self, gradients: Array) -> Array:
        usable = np.isfinite(gradients).all(axis=(0, 1))
        by_set = np.where(usable, gradients, 0).transpose(2, 1, 0)
        new, transfers = self._new @ by_set, self._transfers @ by_set
        identity = np.eye(len(self._infected))
        # A dead end that infects no one adds nothing to R0, but would make V singular.
        transfers += identity * ~(new.any(axis=1) | transfers.any(axis=1))[:, None, :]
        with np.errstate(all="ignore"):
            # V is still singular if someone can stay infectious for ever.
            scaled = transfers / transfers.diagonal(axis1=1, axis2=2)[:, None, :]
            usable &= np.linalg.det(scaled) > SINGULAR
        usable &= (transfers.diagonal(axis1=1, axis2=2) > 0).all(axis=1)
        transfers[~usable] = identity
        # Only the compartments that new infections enter give eigenvalues other than zero.
        entered = np.flatnonzero(self._new.any(axis=1))
        with np.errstate(all="ignore"):
            matrix = (new @ np.linalg.inv(transfers))[:, entered][:, :, entered]
        usable &= np.isfinite(matrix).all(axis=(1, 2))
        matrix[~usable] = 0
        return np.where(usable, np.abs(np.linalg.eigvals(matrix)).max(axis=1), np.nan)
