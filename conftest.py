"""Settings for running the book's notebooks under nbval."""

import functools
import os

os.environ["EPILAB_QUIET"] = "1"  # progress bars would differ from run to run
os.environ["EPILAB_OUTLINES"] = "1"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the workers have a core each


def pytest_collectstart(collector):
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("text/html",)  # notebooks are kept without their pictures
        collector.setup = functools.partial(start_kernel, collector.setup)


def start_kernel(start):
    """Try twice, since another process can take a port between Jupyter's choosing and using it."""
    try:
        start()
    except RuntimeError:
        start()


def pytest_collection_modifyitems(items):
    """Have nbval compare the outline of each figure's curves too."""
    for item in items:
        if hasattr(item, "compare_outputs"):
            item.compare_outputs = functools.partial(compare, item, item.compare_outputs)


def compare(item, compare_text, drawn, stored):
    from epilab.figures.outlines import differences

    def rows(outputs):
        return [row for output in outputs for row in output.get("metadata", {}).get("outline", [])]

    same_text, changes = compare_text(drawn, stored), differences(rows(stored), rows(drawn))
    item.comparison_traceback += [f"The figure has changed: {change}" for change in changes]
    return same_text and not changes
