"""Draws from the posterior."""

from typing import Any

import numpy as np

from hivfit.inference.objective import Objective
from hivfit.inference.sampler import Sample, sample
from hivfit.inference.seeding import mixture_about
from hivfit.output.posterior_file import write_posterior
from hivfit.stages.job import Job
from hivfit.study.study import Study


def run(job: Job) -> None:
    study, folder, names = job.study, job.folder, job.study.parameters.names
    lsq = folder.read_json("lsq.json")
    best = {name: entry["value"] for name, entry in lsq["parameters"].items()}
    optima = [best, *(other["parameters"] for other in lsq["other_optima"])]
    points = np.hstack([study.parameters.vector(optimum) for optimum in optima])
    first_proposal = mixture_about(Objective(study), points)
    result = sample(study, first_proposal, study.definition.sampler, job.show_progress)
    write_posterior(folder.path / "posterior.nc", study, result.draws, result.log_posterior)
    folder.write_csv(
        "draws.csv", names, (row.tolist() for row in result.draws.reshape(len(names), -1).T)
    )
    folder.write_json("diagnostics.json", _diagnostics(study, result))


def _diagnostics(study: Study, result: Sample) -> dict[str, Any]:
    diagnostics = result.diagnostics
    return {
        "converged": diagnostics.passed.all(),
        "max_rhat": diagnostics.rhat.max(),
        "min_ess": diagnostics.ess.min(),
        "draws": result.log_posterior.size,
        "solves": result.n_solves,
        "failed_solves": result.n_failed,
        "seed": study.definition.sampler.seed,
        "parameters": {
            name: {
                "converged": diagnostics.passed[position],
                "rhat": diagnostics.rhat[position],
                "ess": diagnostics.ess[position],
                "ess_bulk": diagnostics.ess_bulk[position],
                "ess_tail": diagnostics.ess_tail[position],
            }
            for position, name in enumerate(study.parameters.names)
        },
    }
