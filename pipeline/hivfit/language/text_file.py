"""Reads a user's text file, however their editor saved it."""

import codecs
import os
from pathlib import Path

from hivfit.language.errors import HivfitError, Place, nearest, quoted

WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def shown(path: Path) -> str:
    """The path as messages give it: `studies/../data/a.csv` is `data/a.csv`."""
    return os.path.normpath(path)


def read_text(path: Path, most_bytes: int, named_at: Place | None = None) -> str:
    """The file's text with `\\n` line ends. `named_at` is where the user asked for the file."""
    try:
        with path.open("rb") as file:
            content = file.read(most_bytes + 1)
    except FileNotFoundError:
        raise HivfitError(
            f"the file `{shown(path)}` does not exist", named_at, _missing_hint(path, named_at)
        ) from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise HivfitError(
            f"`{shown(path)}` cannot be read: {reason}",
            named_at,
            "Name a file, not a folder, and close any program that has it locked.",
        ) from None
    place = Place(shown(path))
    if len(content) > most_bytes:
        raise HivfitError(
            f"the file is larger than the limit of {most_bytes / 1e6:g} MB",
            place,
            "Check that it is the right file, or split it.",
        )
    if content.startswith(WORKBOOK_SIGNATURES):
        raise HivfitError("this is a workbook or an archive", place, "Save the sheet as CSV.")
    text = _decoded(content)
    if text is None or "\0" in text:
        raise HivfitError("this is not a text file", place, "Save it as text in UTF-8.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _decoded(content: bytes) -> str | None:
    marked_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ("utf-16",) if marked_utf16 else ("utf-8-sig", "cp1252"):
        try:
            return content.decode(encoding)
        except UnicodeDecodeError:
            continue
    return None


def _missing_hint(path: Path, named_at: Place | None) -> str:
    try:
        neighbours = [neighbour.name for neighbour in path.parent.iterdir()]
    except OSError:
        neighbours = []
    if (match := nearest(path.name, neighbours, likeness=0.75)) is not None:
        return f"Did you mean {quoted(match)}?"
    if named_at is not None:
        return "A path is relative to the folder of the file that names it."
    return "Check the spelling, and the folder that you are in."
