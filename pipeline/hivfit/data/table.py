"""Finds what each column of a grid means, and gives one record for each figure."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from hivfit.data.cells import Reading, doubtful_point, read_number
from hivfit.data.grid import Grid, read_grid
from hivfit.data.periods import PERIOD_HINT, Period, read_period
from hivfit.language.errors import HivfitError, Place, listing, quoted

Clock = Literal["calendar", "model"]

CALENDAR_HEADINGS = ("period", "periode", "year", "tahun")
PLAIN_TIME_HEADINGS = ("t", "time", "day", "week", "month")
HEADINGS = {
    "region": ("region",),
    "series": ("series", "indicator"),
    "value": ("value",),
    "lower": ("lower",),
    "upper": ("upper",),
    "censored": ("censored",),
}


@dataclass(frozen=True)
class Record:
    """One figure. A missing value or bound is NaN; `cells` is its row, by heading."""

    region: str
    series: str
    period: Period
    value: float
    lower: float
    upper: float
    censored: str
    place: Place
    cells: dict[str, str]


@dataclass
class Table:
    records: list[Record]
    clock: Clock
    warnings: list[str] = field(default_factory=list)


def load_table(path: Path, clock: Clock | None = None, named_at: Place | None = None) -> Table:
    """Reads a long table (a `value` column) or a wide one (a column for each series).

    Without a `clock`, the heading of the time column decides whether it holds periods.
    """
    grid = read_grid(path, named_at)
    columns = {
        role: found
        for role, names in HEADINGS.items()
        if (found := _column(grid, names)) is not None
    }
    time_column = _time_column(grid, clock)
    if clock is None:
        is_plain = grid.heading[time_column].casefold() in PLAIN_TIME_HEADINGS
        times = (cells[time_column] for cells, _ in grid.rows)
        clock = "model" if is_plain and all(map(read_number, times)) else "calendar"
    value_columns = _value_columns(grid, columns, time_column)
    table = Table(list(_records(grid, columns, time_column, value_columns, clock)), clock)
    for column in value_columns:
        if cell := doubtful_point([cells[column] for cells, _ in grid.rows]):
            place = next(place for cells, place in grid.rows if cells[column] == cell)
            table.warnings.append(
                f"{place}: `{cell}` was read as a decimal. If its point separates thousands, "
                f"write `{cell.replace('.', '')}`."
            )
    return table


def _column(grid: Grid, names: tuple[str, ...]) -> int | None:
    heading = [name.casefold() for name in grid.heading]
    return next((heading.index(name) for name in names if name in heading), None)


def _time_column(grid: Grid, clock: Clock | None) -> int:
    preferred = CALENDAR_HEADINGS + PLAIN_TIME_HEADINGS
    if clock == "model":
        preferred = PLAIN_TIME_HEADINGS + CALENDAR_HEADINGS
    if (column := _column(grid, preferred)) is None:
        raise HivfitError(
            "no column gives the time",
            grid.heading_place,
            f"The first row must be the heading, with one of {listing(preferred)}.",
        )
    year, month = _column(grid, ("year", "tahun")), _column(grid, ("month", "bulan"))
    if year is not None and month is not None and column in (year, month):
        raise HivfitError(
            "the year and the month are in separate columns",
            grid.heading_place,
            "Join them in one `period` column, as `2022-06`.",
        )
    return column


def _value_columns(grid: Grid, columns: dict[str, int], time_column: int) -> list[int]:
    if "value" in columns:
        return [columns["value"]]
    numeric = [
        column
        for column, name in enumerate(grid.heading)
        if name
        and column not in (time_column, *columns.values())
        and any(_holds_a_figure(cells[column]) for cells, _ in grid.rows)
    ]
    shared_roles = columns.keys() - {"region"}
    if not numeric or (len(numeric) > 1 and shared_roles):
        raise HivfitError(
            "it is not clear which column holds the figures",
            grid.heading_place,
            "Head that column `value`.",
        )
    return numeric


def _holds_a_figure(cell: str) -> bool:
    return any(map(str.isdigit, cell)) and not cell[0].isalpha()


def _records(
    grid: Grid, columns: dict[str, int], time_column: int, value_columns: list[int], clock: Clock
) -> Iterator[Record]:
    for cells, place in grid.rows:
        period = read_time(cells[time_column], clock, place)
        by_role = {role: cells[column] for role, column in columns.items()}
        by_heading = dict(zip(grid.heading, cells, strict=True))
        lower, upper = (_reading(by_role.get(role, ""), place) for role in ("lower", "upper"))
        for column in value_columns:
            reading = _reading(cells[column], place)
            yield Record(
                region=by_role.get("region", ""),
                series=by_role.get("series", grid.heading[column]),
                period=period,
                value=reading.value,
                lower=math.nan if lower.censored else lower.value,
                upper=math.nan if upper.censored else upper.value,
                censored=reading.censored or _censoring(by_role.get("censored", ""), place),
                place=place,
                cells=by_heading,
            )


def read_time(cell: str, clock: Clock, place: Place) -> Period:
    """On the model clock only the end is known here: the start is the row before."""
    if clock == "calendar":
        if (period := read_period(cell)) is None:
            hint = f"{PERIOD_HINT} Plain times need `clock: model` and a column headed `t`."
            raise HivfitError(f"{quoted(cell)} is not a period", place, hint)
        return period
    reading = read_number(cell)
    if reading is None or reading.censored or math.isnan(reading.value):
        hint = "On the model clock a time is a plain number. Periods need `clock: calendar`."
        raise HivfitError(f"{quoted(cell)} is not a time", place, hint)
    return Period(f"{reading.value:.15g}", math.nan, reading.value)


def _reading(cell: str, place: Place) -> Reading:
    if (reading := read_number(cell)) is None:
        raise HivfitError(
            f"{quoted(cell)} is not a number",
            place,
            "Write it like `29037`, `0.364` or `<500`, or leave the cell empty if it is missing.",
        )
    return reading


def _censoring(cell: str, place: Place) -> str:
    if cell not in ("", "below", "above"):
        raise HivfitError(
            f"`censored` cannot be {quoted(cell)}", place, "Write `below`, `above` or nothing."
        )
    return cell
