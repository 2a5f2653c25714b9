"""The plots and the page that shows them."""

from dataclasses import replace
from functools import partial
from typing import Any

from hivfit.output import assumptions, mathml
from hivfit.output.answer import answer, last_forecasts, verdicts_of
from hivfit.output.explorer import explorer_data
from hivfit.output.files import write_text
from hivfit.output.folder import Folder
from hivfit.output.glossary import Glossary
from hivfit.output.plots.checks import backtest_plot, predictive_plot, profile_plot, residual_plot
from hivfit.output.plots.diagram import diagram_plot
from hivfit.output.plots.parameters import corner_plot, correlation_plot, prior_plot, trace_plot
from hivfit.output.plots.reproduction import course_plot, distribution_plot
from hivfit.output.plots.scenarios import averted_plot, scenario_plot
from hivfit.output.plots.series import derived_plot, fit_plot, paper_plot
from hivfit.output.plots.style import Page, Plot, house_style
from hivfit.output.report import render
from hivfit.output.result import Result, read_result
from hivfit.output.spec import ABOUT, current_backtest
from hivfit.stages.job import Job
from hivfit.stages.ownership import write_plots


def run(job: Job) -> None:
    folder, study = job.folder, job.study
    result, backtest, words = (
        read_result(folder),
        current_backtest(folder, study),
        Glossary(folder.read_json(ABOUT), study),
    )
    paper, checks, outcomes = map(folder.read_json, ("paper.json", "checks.json", "scenarios.json"))
    with words.speaking(job.language), house_style():
        page = Page(words.title, result.converged, words)
        drawn = _plots(page, result, checks, outcomes, paper, backtest)
        plots = {section: list(filter(None, own)) for section, own in drawn.items()}
        verdicts = verdicts_of(result.summary, backtest)
        text = render(
            "report.html",
            words=words,
            summary=result.summary,
            answer=answer(words, result.summary, result.forecast, [ok for ok, _ in verdicts]),
            verdicts=verdicts,
            plots=plots,
            forecasts=last_forecasts(words, result.forecast),
            explorer=explorer_data(words, result.forecast, outcomes),
            outcomes=outcomes,
            paper=paper,
            priors=assumptions.priors(study),
            values=assumptions.values(study),
            equations=mathml.equations(study.definition.model, words.about["symbols"]),
            symbol=partial(mathml.symbol, symbols=words.about["symbols"]),
            versions=result.posterior.attrs.get("versions", ""),
        )
    _write(folder, [plot for own in plots.values() for plot in own])
    write_text(folder.path / "report.html", text)


def _plots(
    page: Page,
    result: Result,
    checks: dict[str, Any],
    outcomes: dict[str, Any],
    paper: dict[str, Any] | None,
    backtest: dict[str, Any] | None,
) -> dict[str, list[Plot | None]]:
    """By the section of the report that shows them."""
    losers = [name for name, own in backtest["series"].items() if own["loses"]] if backtest else []
    words = {key: page.words.about[key] for key in ("meanings", "symbols")}
    has_r0, has_scenarios = bool(result.summary["r0"]), len(outcomes) > 1
    return {
        "fit": [fit_plot(page, result, losers), derived_plot(page, result)],
        "r0": [distribution_plot(page, result), course_plot(page, result)] if has_r0 else [],
        "forecasts": [
            scenario_plot(page, result) if has_scenarios else None,
            averted_plot(page, outcomes) if has_scenarios else None,
            backtest_plot(page, backtest) if backtest else None,
        ],
        "parameters": [plot(page, result) for plot in (prior_plot, corner_plot, correlation_plot)],
        "paper": [paper_plot(page, result, paper["series"])] if paper else [],
        "checks": [
            *(plot(page, checks) for plot in (predictive_plot, residual_plot, profile_plot)),
            trace_plot(page, result),
        ],
        "model": [diagram_plot(page, replace(page.study.definition.model, **words))],
    }


def write_backtest_plot(
    words: Glossary, backtest: dict[str, Any], folder: Folder, language: str | None
) -> None:
    with words.speaking(language), house_style():
        converged = all(own["converged"] for own in backtest["origins"])
        plot = backtest_plot(Page(words.title, converged, words), backtest)
    _write(folder, [plot], keep=True)


def _write(folder: Folder, plots: list[Plot], keep: bool = False) -> None:
    """The PDFs lie apart, as `dvc plots show` reports any in its folder as a failure."""
    write_plots(folder, "plots", {f"{plot.name}.png": plot.png for plot in plots}, keep)
    write_plots(folder, "pdf", {f"{plot.name}.pdf": plot.pdf for plot in plots}, keep)
