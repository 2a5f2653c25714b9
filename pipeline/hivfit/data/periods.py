"""Periods on the calendar clock, in decimal years, with every month a twelfth of a year."""

import re
from typing import NamedTuple

YEAR_OR_MONTH = re.compile(r"([12][0-9]{3})(?:-(0?[1-9]|1[0-2]))?")
PERIOD_HINT = "Write a year (`2014`), a month (`2022-06`) or a range (`2022-01/2022-11`)."


class Period(NamedTuple):
    label: str
    start: float
    end: float


def read_period(text: str) -> Period | None:
    """The period that the text names, or None. A range includes both of its ends."""
    ends = [YEAR_OR_MONTH.fullmatch(part.strip()) for part in text.split("/")]
    if len(ends) > 2 or ends[0] is None or ends[-1] is None:
        return None
    first_month = int(ends[0][1]) * 12 + int(ends[0][2] or 1) - 1
    month_after = int(ends[-1][1]) * 12 + int(ends[-1][2] or 12)
    if month_after <= first_month:
        return None
    label = "/".join(_label(end) for end in ends if end is not None)
    return Period(label, first_month / 12, month_after / 12)


def _label(match: re.Match[str]) -> str:
    return f"{match[1]}-{int(match[2]):02d}" if match[2] else match[1]


def period_between(start: float, end: float) -> Period:
    """The period with these ends, under the shortest label that `read_period` takes."""
    (first_year, first), (last_year, last) = (
        divmod(month, 12) for month in (round(start * 12), round(end * 12) - 1)
    )
    if (first, last) == (0, 11):
        labels = [str(first_year), str(last_year)]
    else:
        labels = [f"{first_year}-{first + 1:02d}", f"{last_year}-{last + 1:02d}"]
    return Period("/".join(dict.fromkeys(labels)), start, end)
