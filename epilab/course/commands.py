"""Building a copy of the course, serving its site, and opening it in JupyterLab."""

from __future__ import annotations

import errno
import functools
import shutil
import subprocess
import sys
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

import yaml

from epilab.course import notebooks, slips
from epilab.course.editions import Edition
from epilab.course.folder import Course, expect_course

DEFAULT_PORT = 8000


def build(folder: Path) -> Path:
    """Build the site, with warnings as errors, and return its folder."""
    course = Course(folder)
    (folder / "_build" / ".maths").mkdir(parents=True, exist_ok=True)
    slips.expect_none(Edition(course, course.released_on_site()))
    toc = course.folder / "_build" / ".toc.yml"  # as written, but for parts left empty
    toc.write_text(yaml.safe_dump(course.toc, sort_keys=False), encoding="utf-8")
    jupyter_book = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
    options = ["--toc", str(toc), "--warningiserror", "--keep-going", "--quiet"]
    # Jupyter Book wraps every failure in tracebacks; the messages before them say what is wrong.
    with subprocess.Popen(
        [*jupyter_book, "build", str(course.folder), *options],
        stderr=subprocess.PIPE,
        text=True,
        errors="replace",
    ) as process:
        assert process.stderr is not None
        try:
            problems = notebooks.without_colors(process.stderr.read())
        except KeyboardInterrupt:
            notebooks.kill_tree(process.pid)
            shutil.rmtree(folder / "_build" / ".doctrees", ignore_errors=True)
            raise
    if process.returncode:
        # Otherwise the next build would skip the faulty page as unchanged, and pass.
        shutil.rmtree(folder / "_build" / ".doctrees", ignore_errors=True)
        before, _, after = f"\n{problems}".partition("\nTraceback (most recent call last):")
        cause = before.strip() or after.strip().rpartition("\n")[2]
        raise ValueError(f"The build failed.\n{cause}")
    return folder / "_build" / "html"


class _QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_: Any) -> None:
        """Keep the terminal clear, so that the address stays in sight."""


class _Server(ThreadingHTTPServer):
    allow_reuse_address = sys.platform != "win32"  # there it would share a port that is in use
    request_queue_size = 64

    def handle_error(self, request: Any, client_address: Any) -> None:
        """Say nothing when a reader leaves a page before it has loaded."""
        if not isinstance(sys.exception(), ConnectionError):
            super().handle_error(request, client_address)


def server(site: Path, port: int | None = None) -> ThreadingHTTPServer:
    """Return a server of `site` for this machine only, on `port` or else on any that is free."""
    handler = functools.partial(_QuietHandler, directory=str(site))
    try:
        return _Server(("127.0.0.1", DEFAULT_PORT if port is None else port), handler)
    except OSError as error:
        if port is None and error.errno in (errno.EADDRINUSE, errno.EACCES):
            return _Server(("127.0.0.1", 0), handler)
        raise OSError(f"Cannot serve on port {port}: {error.strerror}. Try another.") from None


def serve(folder: Path, port: int | None = None) -> None:
    """Bring the site up to date, and serve it until interrupted."""
    with server(build(folder), port) as running:
        print(f"The book is at http://localhost:{running.server_port}/ (Ctrl-C stops)", flush=True)
        running.serve_forever()


def lab(folder: Path, options: list[str]) -> None:
    """Run JupyterLab on the course's notebooks, passing it `options`."""
    from jupyterlab.labapp import LabApp

    expect_course(folder)
    opening = "/lab/tree/book/intro.ipynb" if (folder / "book/intro.ipynb").exists() else "/lab"
    LabApp.launch_instance(
        [
            f"--ServerApp.root_dir={folder.resolve()}",
            f"--LabApp.default_url={opening}",
            "--ServerApp.kernel_websocket_connection_class=epilab.course.connection.PromptConnection",
            # These would ask the internet for news, updates and extensions.
            "--LabApp.news_url=None",
            "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
            "--LabApp.extension_manager=readonly",
            *options,
        ]
    )
