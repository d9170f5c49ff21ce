"""Starting kernels, which `build`, `refresh` and `mark` all do in one way."""

import json
import os
import subprocess
import sys

import pytest
from authoring import code, small_course, starter, text, write

from epilab.cli import main
from epilab.course import kernels, notebooks

#: Python runs this as it starts. It ends the first few kernels, as a port that is taken would.
DIE = """
import os, sys
if "ipykernel_launcher" in sys.orig_argv:
    with open({log!r}, "a") as log:
        log.write("x")
    if os.path.getsize({log!r}) <= {deaths}:
        os._exit(1)
"""


def doom(folder, monkeypatch, deaths):
    log = folder / "starts.txt"
    (folder / "sitecustomize.py").write_text(DIE.format(log=str(log), deaths=deaths))
    monkeypatch.setenv("PYTHONPATH", str(folder))
    return log


@pytest.mark.parametrize("command", ["build", "refresh", "mark"])
def test_a_command_uses_its_own_python_and_outlives_a_bad_start(command, tmp_path, monkeypatch):
    registered = tmp_path / "jupyter/kernels/python3/kernel.json"
    registered.parent.mkdir(parents=True)
    registered.write_text(json.dumps({"argv": ["no-such-python"], "language": "python"}))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    starts, found = doom(tmp_path, monkeypatch, deaths=1), tmp_path / "prefix.txt"

    tell = code(f"import sys, epilab as ep\n_ = open({str(found)!r}, 'w').write(sys.prefix)")
    chapter = [
        text("# 1. A"),
        tell,
        text("**Exercise 1.1.** ?"),
        starter("ep.check('sir.1', answer)"),
    ]
    course = small_course(tmp_path / "course", a=chapter)
    write(tmp_path / "in/ada.ipynb", tell, starter("ep.check('sir.1', answer)", "1"))
    arguments = {
        "build": [course],
        "refresh": [course / "book/a.ipynb"],
        "mark": [tmp_path / "in", "--output", tmp_path / "marks.csv", "--course", course],
    }
    assert main([command, *map(str, arguments[command])]) == 0
    assert found.read_text() == sys.prefix and starts.read_text() == "xx"


def test_a_kernel_that_never_starts_is_reported(tmp_path, monkeypatch, capsys):
    starts = doom(tmp_path, monkeypatch, deaths=99)
    assert main(["refresh", str(write(tmp_path / "a.ipynb", code("1")))]) == 1
    assert "did not start" in capsys.readouterr().err
    assert len(starts.read_text()) == kernels.ATTEMPTS


def test_the_font_cache_is_made_before_any_kernel_needs_it(tmp_path):
    path = write(tmp_path / "a.ipynb", code("import os\nprint(os.listdir('fonts'))"))
    (tmp_path / "fonts").mkdir()
    environment = os.environ | {"MPLCONFIGDIR": str(tmp_path / "fonts")}
    subprocess.run([sys.executable, "-m", "epilab", "refresh", path], env=environment, check=True)
    assert "fontlist" in notebooks.read(path).cells[0].outputs[0].text
