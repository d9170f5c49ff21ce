"""What a newcomer and an author wait for, in a fresh copy of the last commit and of a release."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import nbformat

from benchmarks import releases
from benchmarks.timing import Row, best
from epilab.course import kernels, notebooks

TARGETS = {
    "Fresh clone to a live introduction": "0.3; 0.2",
    "Fresh clone to the whole book": "0.65; 0.5",
    "Rebuild after editing the code of chapter 7": "0.5",
}


def _serve(tree: Path) -> tuple[float, float]:
    """Return when ``run.py`` gives the book's address, and when the site is finished."""
    start = time.perf_counter()
    command = [sys.executable, "run.py", "serve", "--port=0"]
    with subprocess.Popen(command, cwd=tree, stdout=subprocess.PIPE, text=True) as process:
        next(line for line in process.stdout if "http://localhost" in line)
        live = time.perf_counter() - start
        while not (tree / "_build/html/book/19-places.html").exists():
            assert process.poll() is None
            time.sleep(0.2)
        whole = time.perf_counter() - start
        kernels.kill_tree(process.pid)
    return live, whole


def _waits(commit: str) -> list[float]:
    with tempfile.TemporaryDirectory() as scratch:
        tree = releases.unpack(commit, Path(scratch))
        live, whole = _serve(tree)
        chapter = tree / "book/07-degree-based.ipynb"
        notebook = notebooks.read(chapter)
        notebook.cells.append(nbformat.v4.new_code_cell("edited = True"))
        nbformat.write(notebook, chapter)
        build = partial(subprocess.check_output, [sys.executable, "run.py", "build"], cwd=tree)
        return [live, whole, best(build, 1)[0]]


def times() -> Iterator[Row]:
    then, now = _waits(releases.SECOND), _waits("HEAD")
    for (measure, target), before, after in zip(TARGETS.items(), then, now, strict=True):
        yield Row(measure, f"{after:.0f} s, {after / before:.2f} of the time at cda9031", target)
