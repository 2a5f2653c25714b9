"""The page that sets the studies of a folder side by side."""

from pathlib import Path

from hivfit.language.errors import HivfitError
from hivfit.language.text_file import shown
from hivfit.output.overview import MADE_BY, Line, write_overview
from hivfit.output.translation import say, speaking


def write_index(folder: Path, language: str | None) -> Path:
    paths = sorted(path.parent for path in folder.glob("*/summary.json"))
    if not paths:
        raise HivfitError(
            f"`{shown(folder)}` holds no result folders",
            hint="Name the folder that they are in, such as `fits`.",
        )
    page = folder / "index.html"
    if page.exists() and not (page.is_file() and MADE_BY in page.read_bytes()):
        raise HivfitError(
            f"`{shown(page)}` was not written by hivfit",
            hint="Move it, so that it is not replaced.",
        )
    lines = [Line.of(path.name, path) for path in paths]
    asked = {line.language for line in lines}
    with speaking(language or (asked.pop() if len(asked) == 1 else "en")):
        about = say(
            "Each study has its own model, data and date, so read its report before you compare."
        )
        write_overview(page, say("The studies side by side"), about, lines, are_regions=False)
    return page
