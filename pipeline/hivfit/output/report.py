"""Pages of one file each, with their plots inside."""

import base64
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from hivfit.output import wording


def render(template: str, **contents: Any) -> str:
    environment = Environment(
        loader=PackageLoader("hivfit.output"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    return environment.get_template(template).render(words=wording, **contents)
