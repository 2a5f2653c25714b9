"""The plots and the page that shows them."""

from typing import Any

from hivfit.output.files import write_bytes, write_text
from hivfit.output.folder import Folder
from hivfit.output.plots.checks import backtest_plot, predictive_plot, profile_plot, residual_plot
from hivfit.output.plots.parameters import corner_plot, prior_plot, trace_plot
from hivfit.output.plots.reproduction import course_plot, distribution_plot
from hivfit.output.plots.series import derived_plot, fit_plot, paper_plot
from hivfit.output.plots.style import Page, house_style
from hivfit.output.report import render
from hivfit.output.result import read_result
from hivfit.output.spec import ABOUT, fingerprint
from hivfit.stages.job import Job
from hivfit.stages.ownership import record_plots, replace_plots
from hivfit.study.study import Study


def run(job: Job) -> None:
    folder = job.folder
    result, backtest = read_result(folder), _backtest(job)
    about, paper, checks = map(folder.read_json, (ABOUT, "paper.json", "checks.json"))
    page, labels = Page(about["title"], result.converged, job.study), about["series"]
    has_r0 = bool(result.summary["r0"])
    losers = [name for name, own in backtest["series"].items() if own["loses"]] if backtest else []
    with house_style():
        drawn = [
            fit_plot(page, result, labels, losers),
            backtest_plot(page, backtest, labels) if backtest else None,
            distribution_plot(page, result) if has_r0 else None,
            course_plot(page, result) if has_r0 else None,
            derived_plot(page, result),
            paper_plot(page, result, labels, paper["series"]) if paper else None,
            prior_plot(page, result),
            profile_plot(page, checks),
            corner_plot(page, result),
            predictive_plot(page, checks, labels),
            residual_plot(page, checks, labels),
            trace_plot(page, result),
        ]
    plots = {f"{plot.name}.png": plot for plot in drawn if plot is not None}
    for name, plot in plots.items():
        write_bytes(folder.path / "plots" / name, plot.png)
    replace_plots(folder, plots)
    contents = {"summary": result.summary, "about": about, "paper": paper, "backtest": backtest}
    write_text(folder.path / "report.html", render("report.html", plots=plots.values(), **contents))


def write_backtest_plot(study: Study, backtest: dict[str, Any], folder: Folder) -> None:
    definition = study.definition
    page = Page(definition.title, all(own["converged"] for own in backtest["origins"]), study)
    labels = {name: series.about for name, series in definition.series.items()}
    with house_style():
        write_bytes(
            folder.path / "plots" / "backtest.png", backtest_plot(page, backtest, labels).png
        )
    record_plots(folder, ["backtest.png"])


def _backtest(job: Job) -> dict[str, Any] | None:
    """The folder's backtest, if it is of this study as it now stands."""
    if not (job.folder.path / "backtest.json").exists():
        return None
    backtest = job.folder.read_json("backtest.json")
    return backtest if backtest and backtest["fingerprint"] == fingerprint(job.study) else None
