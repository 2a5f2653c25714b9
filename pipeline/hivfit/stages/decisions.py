"""The page on sensitivity and control. The report does not wait for it."""

from hivfit.output.files import write_text
from hivfit.output.plots import decisions as plots
from hivfit.output.plots.style import Page, house_style
from hivfit.output.report import render
from hivfit.output.spec import ABOUT
from hivfit.stages.job import Job
from hivfit.stages.ownership import write_plots


def run(job: Job) -> None:
    names = (ABOUT, "diagnostics.json", "sensitivity.json", "control.json")
    about, diagnostics, found, control = map(job.folder.read_json, names)
    page = Page(about["title"], diagnostics["converged"], job.study)
    with house_style():
        drawn = [
            plots.needed_plot(page, found),
            plots.map_plot(page, found),
            plots.elasticity_plot(page, found),
            plots.indices_plot(page, found),
            plots.control_plot(page, control) if control else None,
        ]
    kept = [plot for plot in drawn if plot is not None]
    write_plots(job.folder, "decisions", {f"{plot.name}.png": plot.png for plot in kept})
    contents = {"about": about, "page": page, "found": found, "control": control, "plots": kept}
    write_text(job.folder.path / "decisions.html", render("decisions.html", **contents))
