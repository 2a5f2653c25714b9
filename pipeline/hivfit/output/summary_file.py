"""`summary.json`, which says what format its folder has."""

from typing import Any

from hivfit.language.errors import HivfitError, Place
from hivfit.language.text_file import shown
from hivfit.output.folder import FORMAT, Folder


def read_summary(folder: Folder) -> dict[str, Any]:
    summary = folder.read_json("summary.json")
    found = summary.get("format") if isinstance(summary, dict) else None
    if found != FORMAT:
        raise HivfitError(
            f"this result has format {found}, and this release of hivfit reads format {FORMAT}",
            Place(shown(folder.path / "summary.json")),
            "Open it with a newer release.",
        )
    return summary
