"""A real JupyterLab on a scratch copy of the course, started as a user starts it."""

import contextlib
import json
import os
import subprocess
import sys
import time

from epilab.course import copies, kernels


@contextlib.contextmanager
def running_lab(scratch):
    """Yield a function from a notebook's name to its address."""
    copies.new(scratch / "course")
    folders = ("JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "JUPYTERLAB_WORKSPACES_DIR")
    command = [sys.executable, "-m", "epilab", "lab", str(scratch / "course")]
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--expose-app-in-browser"]
    environment = os.environ | dict.fromkeys(folders, str(scratch))
    with (
        (scratch / "lab.log").open("w") as log,
        subprocess.Popen(command + options, env=environment, stderr=log) as process,
    ):
        try:
            while not (started := [p for p in scratch.glob("jpserver-*.json") if p.stat().st_size]):
                assert process.poll() is None, (scratch / "lab.log").read_text()
                time.sleep(0.2)
            server = json.loads(started[0].read_text())
            yield (
                lambda name: (
                    f"{server['url']}lab/tree/book/{name}.ipynb?token={server['token']}&reset"
                )
            )
        finally:
            kernels.kill_tree(process.pid)  # asked to stop, it can wait for ever on a kernel


def run_all(page):
    """Run the open notebook to its end."""
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
    )
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
