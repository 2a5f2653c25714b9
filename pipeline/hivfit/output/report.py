"""`report.html`: one file with the findings and the plots."""

import base64
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from hivfit.output import wording
from hivfit.output.plots.style import Plot


def report_page(summary: dict[str, Any], about: dict[str, Any], plots: list[Plot]) -> str:
    environment = Environment(
        loader=PackageLoader("hivfit.output"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    return environment.get_template("report.html").render(
        summary=summary, about=about, plots=plots, words=wording
    )
