"""Keeps hivfit from replacing or deleting a file that it did not write."""

import hashlib
from collections.abc import Collection
from contextlib import suppress

from hivfit.language.errors import HivfitError, listing
from hivfit.language.text_file import shown
from hivfit.output.files import cannot_write
from hivfit.output.folder import Folder
from hivfit.stages.plan import STAGES

PLOTS_RECORD = "stamps/plots.json"


def claim(folder: Folder) -> None:
    """A folder is hivfit's once it has `stamps`. Any other must hold none of hivfit's names."""
    marker = folder.path / "stamps"
    if marker.is_dir():
        return
    names = [name for stage in STAGES.values() for name in stage.writes]
    names += [f"plots/{path.name}" for path in folder.path.glob("plots/*.p[nd][gf]")]
    if found := [n for n in names if (folder.path / n).exists() and not _is_a_summary(folder, n)]:
        raise HivfitError(
            f"`{shown(folder.path)}` is not a result folder, and holds {listing(found)}",
            hint="Choose another `--out`, so that nothing of yours is replaced.",
        )
    try:
        marker.mkdir()
    except OSError as error:
        raise cannot_write(marker, error) from None


def replace_plots(folder: Folder, drawn: Collection[str]) -> None:
    """Removes the plots of an earlier run that were not drawn again, unless they were edited."""
    recorded = _recorded(folder)
    for path in folder.path.glob("plots/*"):
        with suppress(OSError):
            if path.name not in drawn and recorded.get(path.name) == _hash(folder, path.name):
                path.unlink()
    folder.write_json(PLOTS_RECORD, {name: _hash(folder, name) for name in drawn})


def record_plots(folder: Folder, drawn: Collection[str]) -> None:
    folder.write_json(PLOTS_RECORD, _recorded(folder) | {n: _hash(folder, n) for n in drawn})


def _recorded(folder: Folder) -> dict[str, str]:
    try:
        return dict(folder.read_json(PLOTS_RECORD))
    except (HivfitError, TypeError, ValueError):
        return {}


def _hash(folder: Folder, name: str) -> str:
    return hashlib.sha256((folder.path / "plots" / name).read_bytes()).hexdigest()


def _is_a_summary(folder: Folder, name: str) -> bool:
    """A clone has the committed summary and nothing else."""
    with suppress(HivfitError, TypeError):
        return name == "summary.json" and {"format", "converged"} <= set(folder.read_json(name))
    return False
