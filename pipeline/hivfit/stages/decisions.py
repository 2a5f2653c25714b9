"""The page on sensitivity and control. The report does not wait for it."""

from hivfit.output.files import write_text
from hivfit.output.glossary import Glossary
from hivfit.output.plots import decisions as plots
from hivfit.output.plots.style import Page, house_style
from hivfit.output.report import render
from hivfit.output.spec import ABOUT
from hivfit.stages.job import Job
from hivfit.stages.ownership import write_plots


def run(job: Job) -> None:
    names = (ABOUT, "diagnostics.json", "sensitivity.json", "control.json")
    about, diagnostics, found, control = map(job.folder.read_json, names)
    words = Glossary(about, job.study)
    with words.speaking(job.language), house_style():
        page = Page(words.title, diagnostics["converged"], words)
        drawn = [
            plots.needed_plot(page, found),
            plots.map_plot(page, found),
            plots.elasticity_plot(page, found),
            plots.indices_plot(page, found),
            plots.control_plot(page, control) if control else None,
        ]
        kept = list(filter(None, drawn))
        text = render(
            "decisions.html", words=words, page=page, found=found, control=control, plots=kept
        )
    write_plots(job.folder, "decisions", {n: c for plot in kept for n, c in plot.files().items()})
    write_text(job.folder.path / "decisions.html", text)
