"""Clocks, and the row that every benchmark reports."""

import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import epilab as ep


class Row(NamedTuple):
    measure: str
    result: str
    target: str


def best(work: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    """Return the least wall time of some repeats of `work`, and its last result."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return min(seconds), result


def pace(model: Any, network: Any, t_max: float | None = None) -> float:
    """Return the events a second in the fastest of five runs."""
    seconds, run = best(lambda: ep.simulate(model, network, t_max=t_max, rng=1), 5)
    return run.n_events / seconds


def in_new_process(program: str, repeats: int = 3) -> tuple[float, str]:
    """Return the least wall time of a fresh interpreter that runs `program`, and its output."""
    return best(
        lambda: subprocess.check_output([sys.executable, "-c", program], text=True), repeats
    )
