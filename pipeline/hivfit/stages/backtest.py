"""Forecasts from past origins. `hivfit run` leaves this out, as it takes several more fits."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from hivfit.analysis.backtest import backtest
from hivfit.language.document import Entry
from hivfit.output.files import plain_values
from hivfit.output.folder import Folder
from hivfit.output.spec import fingerprint
from hivfit.stages.job import Job
from hivfit.stages.ownership import claim
from hivfit.stages.prepare import checked_study
from hivfit.study.definition import BacktestSettings, parse_backtest
from hivfit.study.study import Study

FILE = "backtest.json"


def run(job: Job) -> None:
    """Writes null for a study without a `backtest` section."""
    settings = job.study.definition.backtest
    job.folder.write_json(FILE, settings and _result(job.study, settings, job.show_progress))


def run_alone(path: Path, out: Path, asked: Entry) -> dict[str, Any]:
    """Leaves the rest of the folder as it is."""
    from hivfit.stages.report import write_backtest_plot

    study, folder = checked_study(path).study, Folder(out)
    settings, own = parse_backtest(asked), study.definition.backtest
    if own is not None:
        origins, horizon = settings.origins or own.origins, settings.horizon or own.horizon
        settings = replace(settings, origins=origins, horizon=horizon)
    with folder.locked(), threadpool_limits(1):
        claim(folder)
        result = plain_values(_result(study, settings, show_progress=True))
        folder.write_json(FILE, result)
        write_backtest_plot(study, result, folder)
    return result


def _result(study: Study, settings: BacktestSettings, show_progress: bool) -> dict[str, Any]:
    return backtest(study, settings, show_progress) | {"fingerprint": fingerprint(study)}
