"""Compiles the solver, once, and each model's slopes, once."""

import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numba

from hivfit.engine import driver
from hivfit.engine.cache import cached
from hivfit.engine.lanes import OPTIONS
from hivfit.engine.workspace import SLOPES_SIGNATURE

_solver: list[Any] = []


def run_solver(*arguments: Any) -> None:
    """Calls `driver.integrate`, compiled for the types of its first call."""
    if not _solver:
        signature = tuple(map(numba.typeof, arguments))
        compiler = numba.njit(signature, cache=True, nogil=True, **OPTIONS)
        _solver.append(cached("solver", driver.__file__, lambda _: compiler(driver.integrate)))
    _solver[0](*arguments)


@cache
def compiled_slopes(source: str) -> Any:
    """A C function. It is kept for the life of the process, as the solver holds its address."""

    def build(folder: Path) -> Any:
        compiler = numba.cfunc(SLOPES_SIGNATURE, cache=True, **OPTIONS)
        return compiler(_load(source, folder / "slopes.py"))

    return cached("model", source, build)


def _load(source: str, path: Path) -> Callable[..., None]:
    """Runs the generated text itself, never the file, which is there for numba and for readers."""
    if not path.exists():
        path.write_text(source, encoding="utf-8")
    module = ModuleType("hivfit_" + path.parent.name.replace("-", "_"))
    sys.modules[module.__name__] = module
    exec(compile(source, path, "exec"), module.__dict__)
    return module.slopes
