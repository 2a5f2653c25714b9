"""The plots and the page that shows them."""

from hivfit.output.files import write_bytes, write_text
from hivfit.output.plots.parameters import corner_plot, prior_plot, trace_plot
from hivfit.output.plots.reproduction import course_plot, distribution_plot
from hivfit.output.plots.series import derived_plot, fit_plot, paper_plot
from hivfit.output.plots.style import Page, house_style
from hivfit.output.report import render
from hivfit.output.result import read_result
from hivfit.output.spec import ABOUT
from hivfit.stages.job import Job


def run(job: Job) -> None:
    result, about = read_result(job.folder), job.folder.read_json(ABOUT)
    page = Page(about["title"], result.converged, job.study)
    paper = job.folder.read_json("paper.json")
    has_r0 = bool(result.summary["r0"])
    with house_style():
        drawn = [
            fit_plot(page, result, about["series"]),
            distribution_plot(page, result) if has_r0 else None,
            course_plot(page, result) if has_r0 else None,
            derived_plot(page, result),
            paper_plot(page, result, about["series"], paper["series"]) if paper else None,
            prior_plot(page, result),
            corner_plot(page, result),
            trace_plot(page, result),
        ]
    plots = [plot for plot in drawn if plot is not None]
    for plot in plots:
        write_bytes(job.folder.path / "plots" / f"{plot.name}.png", plot.png)
    contents = {"summary": result.summary, "about": about, "paper": paper, "plots": plots}
    write_text(job.folder.path / "report.html", render("report.html", **contents))
