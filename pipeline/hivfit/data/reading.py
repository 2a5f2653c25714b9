"""One file, with some of its rows chosen, as the tidy table that `hivfit read` shows."""

import logging
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from hivfit.data.selection import Selection, Wanted, select
from hivfit.data.table import load_table
from hivfit.language.errors import Place
from hivfit.language.text_file import shown

COLUMNS = ("region", "series", "period", "start", "end", "value", "lower", "upper", "censored")
logger = logging.getLogger("hivfit")


def tidy_rows(
    path: Path,
    region: str | Sequence[str] | None,
    series: str | Sequence[str] | None,
    where: Mapping[str, Any],
    add_up: bool,
) -> list[tuple[Any, ...]]:
    def wanted(values: Any) -> Wanted:
        values = values if isinstance(values, list | tuple) and values else [values]
        return Wanted([str(value) for value in values], Place(shown(path)))

    table = load_table(path)
    for warning in table.warnings:
        logger.warning(warning)
    selection = Selection(
        None if region is None else wanted(region),
        None if series is None else wanted(series),
        {column: wanted(values) for column, values in where.items()},
        add_up,
    )
    return [
        (r.region, r.series, *r.period, r.value, r.lower, r.upper, r.censored)
        for r in select(table.records, selection)
    ]
