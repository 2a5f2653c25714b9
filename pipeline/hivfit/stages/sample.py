"""Draws from the posterior."""

import numpy as np

from hivfit.inference.fit import sample_about
from hivfit.output.posterior_file import write_posterior
from hivfit.stages.job import Job


def run(job: Job) -> None:
    study, folder, names = job.study, job.folder, job.study.parameters.names
    lsq = folder.read_json("lsq.json")
    best = {name: entry["value"] for name, entry in lsq["parameters"].items()}
    optima = [best, *(other["parameters"] for other in lsq["other_optima"])]
    points = np.hstack([study.parameters.vector(optimum) for optimum in optima])
    result, diagnostics = sample_about(study, points, job.show_progress)
    write_posterior(folder.path / "posterior.nc", study, result.draws, result.log_posterior)
    folder.write_csv(
        "draws.csv", names, (row.tolist() for row in result.draws.reshape(len(names), -1).T)
    )
    folder.write_json("diagnostics.json", diagnostics)
