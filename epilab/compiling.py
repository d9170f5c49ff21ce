"""Compiling loops with numba, and keeping the result on disk where that is safe and possible."""

from __future__ import annotations

import functools
import hashlib
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba import njit


def compiled(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """Return a decorator like numba's ``njit(cache=True, **options)``, without two of its traps.

    numba sees when a function's own file changes, but not when a function that it calls from
    another file does. It names its cache after the function, so the name here gains a digest of
    all the files in the folder. And where no folder can be written, each process compiles anew.
    """
    options["no_cfunc_wrapper"] = True  # no C code calls them, and that way in is slow to compile

    def decorate(function: Callable[..., Any]) -> Any:
        function.__qualname__ += f"_{_digest(Path(inspect.getfile(function)).parent)}"
        try:
            return njit(cache=True, **options)(function)
        except RuntimeError:
            return njit(**options)(function)

    return decorate


@functools.cache
def _digest(folder: Path) -> str:
    sources = [
        *sorted(folder.glob("*.py")),
        Path(__file__),
        Path(__file__).parent / "models" / "standard.py",
    ]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:10]
