"""Progress bars, on standard error."""

import sys
import threading
from typing import Any

from tqdm import tqdm


class _Bar(tqdm):
    # tqdm's own lock is shared between processes, and a worker that is stopped would leak it.
    _lock = threading.RLock()


def progress_bar(label: str, total: int | None, unit: str, shown: bool) -> Any:
    # In a log file every redraw is kept, so redraw seldom there.
    interval = 0.1 if sys.stderr.isatty() else 10.0
    return _Bar(
        total=total,
        desc=label,
        unit=unit,
        unit_scale=total is None,
        disable=not shown,
        mininterval=interval,
        dynamic_ncols=True,
    )
