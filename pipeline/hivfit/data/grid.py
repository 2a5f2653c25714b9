"""Splits a delimited text file into a heading and rows of cells."""

import csv
import io
from dataclasses import dataclass
from pathlib import Path

from hivfit.language.errors import HivfitError, Place, quoted
from hivfit.language.text_file import read_text, shown

MOST_BYTES = 100_000_000
DELIMITERS = ",;\t"


@dataclass(frozen=True)
class Grid:
    heading: list[str]
    heading_place: Place
    rows: list[tuple[list[str], Place]]


def read_grid(path: Path, named_at: Place | None = None) -> Grid:
    text = read_text(path, MOST_BYTES, named_at)
    source = shown(path)
    lines = text.split("\n")
    first_line = next((line for line in lines if line.strip()), "")
    reader = csv.reader(io.StringIO(text), delimiter=max(DELIMITERS, key=first_line.count))
    rows = []
    line_index = 0
    try:
        for cells in reader:
            if any(stripped := [cell.strip() for cell in cells]):
                rows.append((stripped, Place(source, line_index + 1, lines[line_index])))
            line_index = reader.line_num
    except csv.Error as error:
        place = Place(source, line_index + 1, lines[line_index])
        raise HivfitError(f"this is not CSV: {error}", place, "Look for an open quote.") from None
    if len(rows) < 2:
        raise HivfitError(
            "the file has no rows of data", Place(source), "It needs a heading and rows below it."
        )
    heading, heading_place = rows[0]
    while not heading[-1]:
        heading.pop()
    _check_heading(heading, heading_place)
    return Grid(heading, heading_place, [(_fitted(*row, len(heading)), row[1]) for row in rows[1:]])


def _check_heading(heading: list[str], place: Place) -> None:
    seen: set[str] = set()
    for name in heading:
        if name.casefold() in seen:
            raise HivfitError(
                f"two columns are headed {quoted(name)}", place, "Give each its own heading."
            )
        seen.add(name.casefold())


def _fitted(cells: list[str], place: Place, width: int) -> list[str]:
    if any(cells[width:]):
        raise HivfitError(
            f"this row has more cells than the {width} of the heading",
            place,
            "The first row must be the heading. Write numbers without separators, as `29037`.",
        )
    return cells[:width] + [""] * (width - len(cells))
