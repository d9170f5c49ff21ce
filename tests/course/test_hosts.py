"""First runs on other people's machines."""

import functools
import os
import subprocess
import sys
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from authoring import code, environment_without_epilab, small_course, text

from epilab.course import commands, notebooks
from epilab.course.building import site_edition
from epilab.course.folder import Course
from epilab.site import downloads

COLAB = {"ipython": "7.34.0", "ipywidgets": "7.7.1", "traitlets": "5.7.1", "ipykernel": "6.17.1"}
EXPLORABLE = """import epilab as ep
ax = ep.figures.panel(xlim=(0, 1), ylim=(0, 1))
@ep.explorable(ax, title="A line", alt="A line.", top=ep.explorables.Slider("top", [0, 1]))
def line(top):
    yield ep.explorables.curve(ax, [0, 1], [0, top])
ep.SIR(1, 1)"""
VERSIONS = f"from importlib.metadata import version\nprint({{x: version(x) for x in {[*COLAB]}}})"


def test_the_set_up_cell_leaves_colabs_jupyter_alone(tmp_path):
    chapter = [text("# A"), code(EXPLORABLE), code(VERSIONS)]
    course, site = Course(small_course(tmp_path / "course", a=chapter)), tmp_path / "site"
    python = environment_without_epilab(
        tmp_path / "colab", without=(*COLAB, "widgetsnb", "jupyter", "nb")
    )
    pins = [f"{name}=={version}" for name, version in COLAB.items()]
    others = ["jupyter-client<8", "nbclient<0.8", "nbformat<5.11"]
    pip = [python, "-m", "pip", "install", "--no-compile", "--retries=1", *pins, *others]
    if subprocess.run(pip, capture_output=True).returncode:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("pip cannot reach its index")

    handler = functools.partial(SimpleHTTPRequestHandler, directory=str(site))
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        downloads.write(site_edition(course), site, f"http://127.0.0.1:{server.server_port}")
        path = site / "_sources/book/a.ipynb"
        run = "import sys, nbclient, nbformat as f; n = f.read(sys.argv[1], 4); nbclient.execute(n)"
        command = [python, "-c", f"{run}; f.write(n, sys.argv[1])", path]
        subprocess.run(command, cwd=path.parent, check=True)
        server.shutdown()
    _, set_up, figure, versions = notebooks.read(path).cells
    assert "Installing" in set_up.outputs[0].text
    assert "application/vnd.jupyter.widget-view+json" in figure.outputs[0].data
    assert all(output.output_type != "error" for output in figure.outputs)
    assert versions.outputs[0].text.strip() == str(COLAB)


@pytest.mark.parametrize(
    ("release", "snap", "redirects"),
    [
        ("6.8.0", False, True),
        ("6.8.0", True, False),
        ("5.15-microsoft-WSL2", False, False),
    ],
)
def test_lab_opens_a_confined_browser_with_no_redirect_file(
    release, snap, redirects, tmp_path, monkeypatch
):
    from jupyterlab.labapp import LabApp

    launched = []
    monkeypatch.setattr(LabApp, "launch_instance", launched.extend)
    monkeypatch.setattr(commands.platform, "release", lambda: release)
    monkeypatch.setattr(commands, "SNAP_BROWSERS", [Path(sys.executable)] if snap else [])
    commands.lab(small_course(tmp_path, a=[text("# A")]), [])
    assert ("--ServerApp.use_redirect_file=False" not in launched) == redirects
