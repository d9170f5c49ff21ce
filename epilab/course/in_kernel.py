"""An IPython extension for the kernels that make the site's outputs.

Text on stderr fails a build. A warning that a library gives must not, since a later version may add
one to a course that has not changed. So it becomes an output of its own, for the build to report.
"""

from __future__ import annotations

import gc
import inspect
import warnings
from typing import Any

from IPython.display import display

_ABOUT_VERSIONS = (DeprecationWarning, PendingDeprecationWarning, FutureWarning)


def load_ipython_extension(shell: Any) -> None:
    """Called by IPython before the first cell."""
    gc.set_threshold(100_000)  # by default, a tenth of a chapter's time is a search for garbage
    print_warning = warnings.showwarning

    def show_warning(message: Any, category: type[Warning], *place: Any, **options: Any) -> None:
        if _issuer() == "__main__" and not issubclass(category, _ABOUT_VERSIONS):
            print_warning(message, category, *place, **options)  # the notebook's own
        else:
            text = f"{category.__name__}: {message}"
            display({"text/plain": text}, metadata={"epilab": "warning"}, raw=True)

    warnings.showwarning = show_warning


def _issuer() -> str:
    """Return the module whose code gave the warning that is being shown."""
    frame = inspect.currentframe()
    while frame is not None:
        module = frame.f_globals.get("__name__", "")
        if module not in (__name__, "warnings", "_py_warnings"):
            return str(module)
        frame = frame.f_back
    return ""
