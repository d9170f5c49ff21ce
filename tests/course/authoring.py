"""Small courses, written as a lecturer would write them."""

import io
import shutil
import site
import subprocess
import sys
import zipfile
from pathlib import Path

import nbformat
from nbformat.v4 import new_code_cell as code
from nbformat.v4 import new_markdown_cell as text
from nbformat.v4 import new_notebook

from epilab.course.folder import SOURCES

KERNEL = {"kernelspec": {"name": "python3", "display_name": "Python", "language": "python"}}
MARKER = "xyzzyplugh"


def write(path, *cells):
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(new_notebook(cells=list(cells), metadata=KERNEL), path)
    return path


def small_course(folder, **chapters):
    """A front page and the chapters given, each as a list of cells."""
    write(folder / "book/intro.ipynb", text("# Front"))
    for name in ("_config.yml", "book/references.bib"):
        shutil.copyfile(SOURCES / name, folder / name)
    listed = "".join(f"      - file: book/{name}\n" for name in chapters)
    parts = f"parts:\n  - caption: All\n    numbered: 1\n    chapters:\n{listed}"
    (folder / "_toc.yml").write_text(f"format: jb-book\nroot: book/intro\n{parts}")
    for name, cells in chapters.items():
        write(folder / f"book/{name}.ipynb", *cells)
    return folder


def replace(path, old, new):
    content = path.read_text("utf-8")
    assert old in content
    path.write_text(content.replace(old, new), "utf-8")


def solution(words):
    return text(f"<details><summary>Solution</summary>\n\n{words}\n\n</details>")


def starter(call, answer="..."):
    return code(f"# Your turn\nanswer = {answer}\n{call}")


def holding(folder, words):
    """The files under a folder that have some words in them, looking inside archives too."""

    def search(name, content):
        if zipfile.is_zipfile(io.BytesIO(content)):
            archive = zipfile.ZipFile(io.BytesIO(content))
            for member in archive.namelist():
                yield from search(f"{name}/{member}", archive.read(member))
        elif words.encode() in content or words in name:
            yield name

    files = filter(Path.is_file, folder.rglob("*"))
    return [n for f in files for n in search(f.relative_to(folder).as_posix(), f.read_bytes())]


def environment_without_epilab(folder, without=()):
    """A new virtual environment that has this one's libraries. Returns its Python.

    It lacks those whose names begin with any of `without`.
    """
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    python = folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    libraries = folder / "libraries"
    libraries.mkdir()
    for entry in Path(site.getsitepackages()[-1]).iterdir():
        if "epilab" not in entry.name and not entry.name.lower().startswith(("pip", *without)):
            (libraries / entry.name).symlink_to(entry, target_is_directory=entry.is_dir())
    (next(folder.rglob("site-packages")) / "libraries.pth").write_text(str(libraries))
    return python
