"""Picks the wanted records from a table, and settles those that share a period."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from hivfit.data.table import Record
from hivfit.language.errors import HivfitError, Place, quoted, suggestion


@dataclass(frozen=True)
class Wanted:
    """The values to keep, and where the user asked for them."""

    values: Sequence[str]
    place: Place


@dataclass(frozen=True)
class Selection:
    region: Wanted | None = None
    series: Wanted | None = None
    where: dict[str, Wanted] = field(default_factory=dict)
    add_up: bool = False


def select(records: list[Record], selection: Selection) -> list[Record]:
    """The chosen records in order of time, one for each region, series and period."""
    if selection.region:
        records = _matching(records, "region", lambda record: record.region, selection.region)
    if selection.series:
        records = _matching(records, "series", lambda record: record.series, selection.series)
    for column, wanted in selection.where.items():
        records = _matching(records, f"`{column}`", _cell_of(records, column, wanted), wanted)
    groups: dict[tuple[str, str], list[Record]] = defaultdict(list)
    for record in records:
        region = "" if selection.add_up else _plain(record.region)
        groups[region, _plain(record.series)].append(record)
    return [
        record for group in groups.values() for record in one_per_period(group, selection.add_up)
    ]


def one_per_period(records: list[Record], add_up: bool) -> list[Record]:
    by_period: dict[tuple[float, float], list[Record]] = defaultdict(list)
    for record in records:
        start = record.period.start
        by_period[record.period.end, -math.inf if math.isnan(start) else start].append(record)
    settled: list[Record] = []
    for _, sharing in sorted(by_period.items()):
        if len(sharing) > 1 and not add_up:
            raise _ambiguity(sharing[0], sharing[1])
        record = sharing[0] if len(sharing) == 1 else _sum(sharing)
        if math.isnan(record.period.start) and settled:
            record = replace(record, period=record.period._replace(start=settled[-1].period.end))
        settled.append(record)
    return settled


def _plain(text: str) -> str:
    return " ".join(text.casefold().split())


def _matching(
    records: list[Record], what: str, text_of: Callable[[Record], str], wanted: Wanted
) -> list[Record]:
    present = dict.fromkeys(text for record in records if (text := text_of(record)))
    plain_present = set(map(_plain, present))
    for value in wanted.values:
        if _plain(value) not in plain_present:
            raise HivfitError(
                f"there is no {what} {quoted(value)} in the chosen rows of "
                f"`{records[0].place.source}`",
                wanted.place,
                suggestion(value, present) if present else f"The file names no {what}.",
            )
    keep = set(map(_plain, wanted.values))
    return [record for record in records if _plain(text_of(record)) in keep]


def _cell_of(records: list[Record], column: str, wanted: Wanted) -> Callable[[Record], str]:
    headings = dict.fromkeys(heading for record in records for heading in record.cells)
    spellings = [heading for heading in headings if _plain(heading) == _plain(column)]
    if not spellings:
        raise HivfitError(
            f"there is no column {quoted(column)} in `{records[0].place.source}`",
            wanted.place,
            suggestion(column, headings),
        )
    return lambda record: next((record.cells[h] for h in spellings if h in record.cells), "")


def _sum(parts: list[Record]) -> Record:
    """A sum with a missing part is missing. Bounds do not add, so it has none."""
    if censored := next((part for part in parts if part.censored), None):
        raise HivfitError(
            "a censored value cannot be added up", censored.place, "Leave it out with `where`."
        )
    return replace(
        parts[0],
        region=parts[0].region if len({_plain(part.region) for part in parts}) == 1 else "",
        value=math.fsum(part.value for part in parts),
        lower=math.nan,
        upper=math.nan,
    )


def _ambiguity(first: Record, second: Record) -> HivfitError:
    def is_figure(heading: str) -> bool:
        return heading.casefold() in ("value", "lower", "upper") or heading == first.series

    differing = [
        heading
        for heading, cell in first.cells.items()
        if second.cells.get(heading, cell) != cell and not is_figure(heading)
    ]
    if not differing:
        hint = "No column tells them apart. Remove one, or add them up with `sum`."
    else:
        # A column of labels is likelier to be the one than a column of other figures.
        column = min(differing, key=lambda heading: not any(map(str.isalpha, first.cells[heading])))
        option = "region" if _plain(first.region) != _plain(second.region) else "where"
        hint = (
            f"The column {quoted(column)} tells them apart ({quoted(first.cells[column])}, "
            f"{quoted(second.cells[column])}). Choose with `{option}`, or add them up with `sum`."
        )
    return HivfitError(
        f"this row and {first.place} are both for {first.period.label}", second.place, hint
    )
