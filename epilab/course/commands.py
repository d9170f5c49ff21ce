"""Building a copy of the course, serving its site, and opening it in JupyterLab."""

from __future__ import annotations

import contextlib
import errno
import os
import platform
import sys
import threading
from collections.abc import Callable
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from epilab.course import notebooks
from epilab.course.building import Build
from epilab.course.folder import Course, expect_course, is_course

DEFAULT_PORT = 8000
SNAP_BROWSERS = [Path("/snap/bin", name) for name in ("firefox", "chromium", "brave", "opera")]


def build(folder: Path) -> Path:
    """Build the site, with Sphinx's warnings as errors, and return its folder."""
    (site,) = Build(folder).sites(previews=False)
    return site


def refresh(path: Path) -> None:
    """Run a notebook as its course's format asks, and save it with fresh outputs."""
    folder = next(filter(is_course, Path(os.path.abspath(path)).parents), None)
    if folder is None:
        notebooks.refresh(path)
        return
    _note_migration(folder)
    notebooks.refresh(path, Course(folder).format)


def _note_migration(folder: Path) -> None:
    """Tell of any migration, but of no fault in another page, which the user may be mending."""
    with contextlib.suppress(ValueError, OSError):
        Course(folder).note_migration()


class _Handler(SimpleHTTPRequestHandler):
    def __init__(self, request: Any, client_address: Any, server: _Server) -> None:
        self.on_page = server.on_page
        super().__init__(request, client_address, server, directory=str(server.site))

    def do_GET(self) -> None:
        self.on_page(unquote(urlsplit(self.path).path).lstrip("/").removesuffix(".html"))
        super().do_GET()

    def end_headers(self) -> None:
        self.send_header("Cache-Control", "no-cache")  # a page may gain its figures at any time
        super().end_headers()

    def log_message(self, *_: Any) -> None:
        """Keep the terminal clear, so that the address stays in sight."""


class _Server(ThreadingHTTPServer):
    allow_reuse_address = sys.platform != "win32"  # there it would share a port that is in use
    request_queue_size = 64

    def __init__(self, site: Path, port: int) -> None:
        #: The folder that is served, and what to call with the name of each page that is asked for.
        self.site = site
        self.on_page: Callable[[str], None] = lambda name: None
        super().__init__(("127.0.0.1", port), _Handler)

    def handle_error(self, request: Any, client_address: Any) -> None:
        """Say nothing when a reader leaves a page before it has loaded."""
        if not isinstance(sys.exception(), ConnectionError):
            super().handle_error(request, client_address)


def server(site: Path, port: int | None = None) -> _Server:
    """Return a server of `site` for this machine only, on `port` or else on any that is free."""
    try:
        return _Server(site, DEFAULT_PORT if port is None else port)
    except OSError as error:
        if port is None and error.errno in (errno.EADDRINUSE, errno.EACCES):
            return _Server(site, 0)
        raise OSError(f"Cannot serve on port {port}: {error.strerror}. Try another.") from None


def serve(folder: Path, port: int | None = None) -> None:
    """Serve the site as soon as its front page is ready, fill it in, and go on until Ctrl-C."""
    work = Build(folder)
    with server(folder / "_build" / "html", port) as running:
        running.on_page = work.ask_for
        address = f"http://localhost:{running.server_port}/"
        serving = threading.Thread(target=running.serve_forever, daemon=True)
        print("Preparing the book. Its address will follow.", flush=True)
        try:
            previewed = False
            with contextlib.closing(work.sites(previews=True)) as sites:
                for site in sites:
                    running.site = site
                    if serving.is_alive():
                        previewed = True
                        continue
                    serving.start()
                    print(f"The book is at {address} (Ctrl-C stops)", flush=True)
            if previewed:
                print(f"Every chapter is ready, at {address}", flush=True)
            while serving.is_alive():
                serving.join(1)  # with no limit, Windows would not hear Ctrl-C
        finally:
            if serving.is_alive():
                running.shutdown()


def _browser_is_confined() -> bool:
    """Whether the browser cannot read the hidden file through which JupyterLab would open it."""
    in_wsl = "microsoft" in platform.release().lower()
    return in_wsl or any(path.exists() for path in SNAP_BROWSERS)


def lab(folder: Path, options: list[str]) -> None:
    """Run JupyterLab on the course's notebooks, passing it `options`."""
    from jupyterlab.labapp import LabApp

    expect_course(folder)
    _note_migration(folder)
    opening = "/lab/tree/book/intro.ipynb" if (folder / "book/intro.ipynb").exists() else "/lab"
    if _browser_is_confined():
        options = ["--ServerApp.use_redirect_file=False", *options]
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
