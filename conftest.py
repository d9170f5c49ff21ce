"""Settings for running the book's notebooks under nbval, and for sharing tests among workers."""

import functools
import os

import pytest

os.environ["EPILAB_QUIET"] = "1"  # progress bars would differ from run to run
os.environ["EPILAB_OUTLINES"] = "1"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the workers run side by side


def pytest_collectstart(collector):
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("text/html",)  # notebooks are kept without their pictures
        collector.setup = functools.partial(start_kernel, collector.setup)


def start_kernel(start):
    """nbval starts its own kernels, so it needs the second try that `course.kernels` gives ours."""
    try:
        start()
    except RuntimeError:
        start()


@pytest.hookimpl(tryfirst=True)  # before xdist reads the groups
def pytest_collection_modifyitems(items):
    # These come last, since they are short enough for the workers to finish together.
    items.sort(key=lambda item: item.get_closest_marker("any_worker") is not None)
    for item in items:
        if not item.get_closest_marker("any_worker"):  # a file's tests share a kernel or fixtures
            item.add_marker(pytest.mark.xdist_group(f"{item.path.parent.name}-{item.path.stem}"))
        if hasattr(item, "compare_outputs"):  # have nbval compare each figure's outline too
            item.compare_outputs = functools.partial(compare, item, item.compare_outputs)


def compare(item, compare_text, drawn, stored):
    from epilab.figures.outlines import differences

    def rows(outputs):
        return [row for output in outputs for row in output.get("metadata", {}).get("outline", [])]

    same_text, changes = compare_text(drawn, stored), differences(rows(stored), rows(drawn))
    item.comparison_traceback += [f"The figure has changed: {change}" for change in changes]
    return same_text and not changes
