"""What all plots share: colours, panels, axes, and the banner on a fit that did not converge."""

import io
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from hivfit.language.errors import shortened
from hivfit.study.study import Study

# Okabe and Ito's colours, which readers with colour blindness can tell apart.
BLUE, ORANGE, GREEN, PINK = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
COLOURS = (BLUE, ORANGE, GREEN, PINK, "#E69F00", "#56B4E9")
GREY, PALE, RED = "#777777", "#F1F1F1", "#B3261E"
STYLE: dict[Any, Any] = {
    "font.size": 9.5,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "savefig.dpi": 130,
    "text.parse_math": False,  # so that a `$` in a title stays a `$`
}
BANNER = "NOT CONVERGED: do not use these results"


@dataclass(frozen=True)
class Plot:
    name: str
    title: str
    caption: str
    png: bytes


@contextmanager
def house_style() -> Iterator[None]:
    with matplotlib.style.context(["default", STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


@dataclass(frozen=True)
class Sheet:
    """What goes above every plot of one model or study."""

    title: str
    converged: bool

    def finish(self, figure: Figure, name: str, title: str, caption: str) -> Plot:
        most_characters = int(11 * figure.get_figwidth())
        heading = f"{title}\n{shortened(' '.join(self.title.split()), most_characters)}"
        if self.converged:
            figure.suptitle(heading, fontsize=11)
        else:
            banner = {"facecolor": RED, "edgecolor": RED, "pad": 4}
            figure.suptitle(f"{BANNER}\n{heading}", fontsize=11, color="white", bbox=banner)
        png = io.BytesIO()
        figure.savefig(png, format="png", metadata={"Software": None})
        return Plot(name, title, caption, png.getvalue())


@dataclass(frozen=True)
class Page(Sheet):
    """The sheet of a study."""

    study: Study

    @property
    def time_label(self) -> str:
        definition = self.study.definition
        return "Year" if definition.clock == "calendar" else f"Time ({definition.model.time_unit}s)"

    def shade_future(self, axes: Axes, until: float, end_of_data: float) -> None:
        axes.set_xlim(self.study.definition.start, max(until, self.study.end_of_data))
        axes.set_xlabel(self.time_label)
        axes.xaxis.set_major_locator(MaxNLocator(8, steps=[1, 2, 5, 10], integer=True))
        axes.ticklabel_format(axis="x", useOffset=False)
        if until > end_of_data:
            axes.axvspan(end_of_data, until, color=PALE, zorder=0, label="After the data")


def panels(n: int, most_columns: int, width: float, height: float) -> tuple[Figure, list[Axes]]:
    n_rows = math.ceil(n / most_columns)
    n_columns = math.ceil(n / n_rows)
    size = (max(width * n_columns, 7.0), max(height * n_rows, 2.8) + 1)
    figure = Figure(size, layout="constrained")
    return figure, [figure.add_subplot(n_rows, n_columns, index + 1) for index in range(n)]


def legend_below(figure: Figure) -> None:
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    n_columns = min(len(entries), int(figure.get_figwidth() / 1.7))
    figure.legend(
        list(entries.values()), list(entries), loc="outside lower center", ncols=n_columns
    )


def plain_ticks(axis: Axis, n_ticks: int = 5) -> None:
    """Whole labels, with no offset or power of ten set apart in a corner."""
    if axis.get_scale() == "log":
        low, high = axis.get_view_interval()
        per_decade = (
            (1.0, 2.0, 5.0)
            if (n_decades := math.log10(high / low)) < n_ticks / 3
            else (1.0, 3.0)
            if n_decades < n_ticks / 2
            else (1.0,)
        )
        axis.set_major_locator(LogLocator(subs=per_decade, numticks=n_ticks + 1))
        axis.set_minor_formatter(NullFormatter())
    else:
        axis.set_major_locator(MaxNLocator(n_ticks, steps=[1, 2, 2.5, 5, 10]))
    largest = max(abs(end) for end in axis.get_view_interval())
    axis.set_major_formatter(FuncFormatter(lambda value, _: _tick(value, largest)))


def _tick(value: float, largest: float) -> str:
    if largest >= 2e6 and 1e5 <= abs(value) < 1e10:
        return f"{value / 1e6:.6g}M"
    return f"{value:,.8g}" if largest >= 10_000 else f"{value:.7g}"
