"""Progress bars, on standard error."""

import sys
from typing import Any

from tqdm import tqdm


def progress_bar(label: str, total: int | None, unit: str, shown: bool) -> Any:
    # In a log file every redraw is kept, so redraw seldom there.
    interval = 0.1 if sys.stderr.isatty() else 10.0
    return tqdm(
        total=total,
        desc=label,
        unit=unit,
        unit_scale=total is None,
        disable=not shown,
        mininterval=interval,
        dynamic_ncols=True,
    )
