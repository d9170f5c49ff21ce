"""Writing out a copy of the course from the sources that the package carries."""

from __future__ import annotations

import importlib.metadata
import json
import shutil
from pathlib import Path
from urllib.parse import urlsplit

import nbformat

from epilab.course import notebooks

_PACKAGE = Path(__file__).parent.parent
#: A wheel has the sources inside the package; a checkout has them beside it.
SOURCES = _PACKAGE / "sources" if (_PACKAGE / "sources").is_dir() else _PACKAGE.parent
FILES = (
    "_config.yml",
    "_toc.yml",
    "LICENSE",
    "run.py",
    "runtime.txt",
    ".github/workflows/pages.yml",
)


def new(folder: Path, *, student: bool = False) -> None:
    """Write the course into a new or empty folder; if `student`, without the solutions."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise FileExistsError(
            f"{folder} is already in use, and nothing in it was changed. Name a new folder."
        )
    litter = shutil.ignore_patterns(".*", "__pycache__")
    shutil.copytree(SOURCES / "book", folder / "book", ignore=litter, copy_function=shutil.copyfile)
    for name in FILES:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(SOURCES / name, folder / name)
    (folder / "requirements.txt").write_text(_requirements(), encoding="utf-8")
    (folder / ".gitignore").write_text(".venv/\n_build/\n.ipynb_checkpoints/\n", encoding="utf-8")
    if student:
        for path in (folder / "book").glob("*.ipynb"):
            nbformat.write(notebooks.student_edition(notebooks.read(path)), path)


def _requirements() -> str:
    """Say how Binder or a Pages workflow can install the same epilab, where pip recorded that."""
    origin = json.loads(
        importlib.metadata.distribution("epilab").read_text("direct_url.json") or "{}"
    )
    if "vcs_info" in origin and urlsplit(origin["url"]).scheme == "https":
        return f"epilab[book] @ git+{origin['url']}@{origin['vcs_info']['commit_id']}\n"
    return (
        "# To use run.py, publish this copy or run it on Binder, say where epilab comes from.\n"
        "# Either put its wheel in this folder and name it, or name its git repository:\n"
        f"# ./epilab-{importlib.metadata.version('epilab')}-py3-none-any.whl[book]\n"
        "# epilab[book] @ git+ADDRESS\n"
    )
