"""The plots and the page that shows them."""

from typing import Any

from hivfit.output.files import write_text
from hivfit.output.folder import Folder
from hivfit.output.plots.checks import backtest_plot, predictive_plot, profile_plot, residual_plot
from hivfit.output.plots.parameters import corner_plot, prior_plot, trace_plot
from hivfit.output.plots.reproduction import course_plot, distribution_plot
from hivfit.output.plots.scenarios import averted_plot, scenario_plot
from hivfit.output.plots.series import derived_plot, fit_plot, paper_plot
from hivfit.output.plots.style import Page, house_style
from hivfit.output.report import render
from hivfit.output.result import read_result
from hivfit.output.spec import ABOUT, fingerprint
from hivfit.stages.job import Job
from hivfit.stages.ownership import write_plots
from hivfit.study.study import Study


def run(job: Job) -> None:
    folder = job.folder
    result, backtest = read_result(folder), _backtest(job)
    names = (ABOUT, "paper.json", "checks.json", "scenarios.json")
    about, paper, checks, outcomes = map(folder.read_json, names)
    page, labels = Page(about["title"], result.converged, job.study), about["series"]
    has_r0 = bool(result.summary["r0"])
    losers = [name for name, own in backtest["series"].items() if own["loses"]] if backtest else []
    with house_style():
        drawn = [
            fit_plot(page, result, labels, losers),
            backtest_plot(page, backtest, labels) if backtest else None,
            scenario_plot(page, result, labels) if len(outcomes) > 1 else None,
            averted_plot(page, outcomes) if len(outcomes) > 1 else None,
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
    plots = [plot for plot in drawn if plot is not None]
    write_plots(folder, "plots", {f"{plot.name}.png": plot.png for plot in plots})
    contents = {"summary": result.summary, "about": about, "paper": paper, "backtest": backtest}
    page_text = render("report.html", plots=plots, outcomes=outcomes, **contents)
    write_text(folder.path / "report.html", page_text)


def write_backtest_plot(study: Study, backtest: dict[str, Any], folder: Folder) -> None:
    definition = study.definition
    page = Page(definition.title, all(own["converged"] for own in backtest["origins"]), study)
    labels = {name: series.about for name, series in definition.series.items()}
    with house_style():
        plot = backtest_plot(page, backtest, labels)
    write_plots(folder, "plots", {"backtest.png": plot.png}, keep=True)


def _backtest(job: Job) -> dict[str, Any] | None:
    """The folder's backtest, if it is of this study as it now stands."""
    if not (job.folder.path / "backtest.json").exists():
        return None
    backtest = job.folder.read_json("backtest.json")
    return backtest if backtest and backtest["fingerprint"] == fingerprint(job.study) else None
