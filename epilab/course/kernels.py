"""The one place that starts kernels: for the build, for `refresh` and for marking."""

from __future__ import annotations

import contextlib
import importlib
import os
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import CancelledError
from pathlib import Path
from typing import Any, Self

import psutil
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import KernelManager

from epilab.display import OUTLINE_VARIABLE, STATIC_VARIABLE

OPTIONS = ["--log-level=ERROR", "--HistoryManager.hist_file=:memory:"]
SITE_OPTIONS = ["--ext=epilab.course.in_kernel"]
#: Jupyter chooses a kernel's ports before the kernel opens them. Another process can take one in
#: between, and the kernel then dies.
ATTEMPTS = 3
START_SECONDS = 120


def environment(*, static: bool) -> dict[str, str]:
    """Return the environment of a kernel that nobody watches; if `static`, one for the site."""
    # This makes matplotlib's cache of fonts. A kernel that had to would say so on stderr.
    importlib.import_module("matplotlib.font_manager")
    variables = dict(os.environ)
    # With a backend named, matplotlib would not show its figures under their cells.
    variables.pop("MPLBACKEND", None)
    variables[STATIC_VARIABLE] = "1" if static else "0"
    variables[OUTLINE_VARIABLE] = "0" if static else "1"
    variables["EPILAB_QUIET"] = "1"
    variables["OPENBLAS_NUM_THREADS"] = "1"  # notebooks run side by side, a core each
    return variables


def side_by_side() -> int:
    """Return how many kernels to run at once."""
    return min(os.cpu_count() or 1, 4)


def kill_tree(pid: int) -> None:
    """End a process and all that it started. Kernels do not hear the terminal's Ctrl-C."""
    with contextlib.suppress(psutil.NoSuchProcess):
        parent = psutil.Process(pid)
        parent.suspend()  # so that it starts no more
        for process in [*parent.children(recursive=True), parent]:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()


class _ThisPython(KernelSpecManager):
    """Finds the Python that is running now, whatever kernels the user has registered."""

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        return KernelSpec(argv=[*command, *OPTIONS], language="python")


class Launcher:
    """Starts kernels from any thread. Leaving its ``with`` block ends those that still run."""

    def __init__(self) -> None:
        self._running: set[int] = set()
        self._closed = False
        self._lock = threading.Lock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """End every kernel, and start no more."""
        with self._lock:
            self._closed = True
            for pid in self._running:
                kill_tree(pid)

    @contextlib.contextmanager
    def kernel(
        self, folder: Path, variables: dict[str, str], **streams: Any
    ) -> Iterator[KernelManager]:
        """Yield a kernel that is ready, in `folder`. `streams` are as for ``subprocess.Popen``."""
        for _ in range(ATTEMPTS):
            with self._process(folder, variables, streams) as manager:
                if _answers(manager):
                    yield manager
                    return
        raise ChildProcessError(
            f"Python's kernel did not start, in {ATTEMPTS} attempts. To see why, run: "
            f'"{sys.executable}" -m ipykernel_launcher'
        )

    @contextlib.contextmanager
    def _process(
        self, folder: Path, variables: dict[str, str], streams: dict[str, Any]
    ) -> Iterator[KernelManager]:
        manager = KernelManager(
            kernel_spec_manager=_ThisPython(),
            client_class="jupyter_client.asynchronous.AsyncKernelClient",  # as nbclient needs
        )
        with self._lock:
            if self._closed:
                raise CancelledError
            options = SITE_OPTIONS if variables[STATIC_VARIABLE] == "1" else []
            manager.start_kernel(cwd=str(folder), env=variables, extra_arguments=options, **streams)
            pid = manager.provisioner.pid  # type: ignore[union-attr]
            self._running.add(pid)
        try:
            yield manager
        finally:
            with self._lock:
                self._running.remove(pid)
                kill_tree(pid)
            manager.shutdown_kernel(now=True)


def _answers(manager: KernelManager) -> bool:
    """Wait until a new kernel answers, and tell whether it did."""
    client = manager.blocking_client()
    client.parent = manager  # which knows at once if the process has died
    client.start_channels(stdin=False, hb=False, control=False)
    try:
        client.wait_for_ready(timeout=START_SECONDS)
    except RuntimeError:
        return False
    finally:
        client.stop_channels()
    return True
