"""The posterior of each estimated and derived name in figures, and the verdict on the sampler."""

from typing import Any

import numpy as np

from hivfit.analysis.information import N_PRIOR_DRAWS, weigh
from hivfit.analysis.statistics import describe
from hivfit.language.errors import listing
from hivfit.language.graph import Array, Program, numbered
from hivfit.study.study import Study

NOTABLE_FAILURES = 0.01


def describe_parameters(
    study: Study, draws: Array, diagnostics: dict[str, Any], seed: int
) -> dict[str, Any]:
    parameters = study.parameters
    from_prior = parameters.to_free(
        parameters.draw(N_PRIOR_DRAWS, np.random.default_rng([seed, 3]))
    )
    free, scores = parameters.to_free(draws), parameters.to_scores(draws)
    return {
        name: {
            **describe(draws[position]),
            **{key: diagnostics["parameters"][name][key] for key in ("rhat", "ess")},
            "informed_by": weigh(free[position], from_prior[position], scores).informed_by,
        }
        for position, name in enumerate(parameters.names)
    }


def describe_derived(study: Study, draws: Array) -> dict[str, Any]:
    """Those that do not change with time. The others are series of the forecast."""
    fixed = {name: node for name, node in study.derived.items() if not node.varies}
    rows = Program(list(fixed.values())).stacked(numbered("estimated", draws), draws.shape[1:])
    return {name: describe(row) for name, row in zip(fixed, rows, strict=True)}


def sampler_warnings(diagnostics: dict[str, Any]) -> list[str]:
    warnings = []
    if not diagnostics["converged"]:
        failing = [name for name, d in diagnostics["parameters"].items() if not d["converged"]]
        warnings.append(
            f"The sampler did not converge for {listing(failing)} in {diagnostics['solves']:,} "
            "solves, so these results cannot be trusted. Raise `max_solves`, narrow the priors, "
            "or estimate fewer values."
        )
    if (share := diagnostics["failed_solves"] / diagnostics["solves"]) > NOTABLE_FAILURES:
        warnings.append(
            f"The model gave no number for {share:.0%} of the values tried for "
            f"{listing(diagnostics['parameters'])}. The posterior leaves such values out: check "
            "that the priors allow only meaningful ones."
        )
    return warnings
