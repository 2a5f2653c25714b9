"""Whether the reported ESS is honest: the spread of posterior means over seeds, against it.

Usage: python benchmarks/monte_carlo_error.py STUDY...
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import stats
from threadpoolctl import threadpool_limits

from hivfit.inference.fit import fit
from hivfit.study.loading import load_study
from hivfit.study.study import Study

N_SEEDS = 20


def error_ratios(study: Study, n_seeds: int = N_SEEDS) -> np.ndarray:
    """For each name, the sd of its means over that which its ESS implies: the reported
    one, which is the lesser of bulk and tail, and then the bulk's alone."""
    means, variances = [], []
    for seed in range(n_seeds):
        definition = replace(study.definition, sampler=replace(study.definition.sampler, seed=seed))
        sample, _ = fit(Study(definition, study.observations))
        draws = sample.draws.reshape(len(study.parameters), -1)
        means.append(draws.mean(axis=1))
        bulk, tail = sample.diagnostics.ess_bulk, sample.diagnostics.ess_tail
        variances.append(draws.var(axis=1) / [np.minimum(bulk, tail), bulk])
    return np.sqrt(np.var(means, axis=0, ddof=1) / np.mean(variances, axis=0))


def main() -> None:
    low, high = np.sqrt(stats.chi2(N_SEEDS - 1).ppf([0.025, 0.975]) / (N_SEEDS - 1))
    print(f"If the ESS is right, 95% of the ratios lie from {low:.2f} to {high:.2f}.")
    for path in sys.argv[1:]:
        both = error_ratios(load_study(Path(path)).study)
        for kind, ratios in zip(("reported", "bulk"), both, strict=True):
            overall = np.sqrt(np.mean(ratios**2))
            print(f"{path}, {kind}: {overall:.2f}, from {ratios.min():.2f} to {ratios.max():.2f}")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
