"""Reads the number in one cell."""

import math
import re
from typing import NamedTuple

from hivfit.language.expression import NUMBER

MISSING = {"", "-", "..", "...", "na", "n/a", "nan", "no data"}
VALUE = re.compile(rf"([<>]?)\s*([+-]?{NUMBER.pattern})")
CENSORING = {"": "", "<": "below", ">": "above"}
MAYBE_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}\.[0-9]{3}")


class Reading(NamedTuple):
    value: float
    censored: str = ""


def read_number(cell: str) -> Reading | None:
    """The cell's number, NaN where it is missing, or None if it holds something else."""
    if cell.casefold() in MISSING:
        return Reading(math.nan)
    match = VALUE.fullmatch(cell)
    if match is None or not math.isfinite(value := float(match[2])):
        return None
    return Reading(value, CENSORING[match[1]])


def doubtful_point(cells: list[str]) -> str | None:
    """A cell such as `29.037`, if no other cell shows that its point is a decimal point."""
    with_point = [cell for cell in cells if "." in cell and cell not in MISSING]
    if with_point and all(MAYBE_THOUSANDS.fullmatch(cell) for cell in with_point):
        return with_point[0]
    return None
