"""Saving a course in today's format, which happens only when the lecturer asks."""

from __future__ import annotations

import itertools
import shutil
from pathlib import Path

import nbformat

from epilab.course import formats, notebooks
from epilab.course.folder import Course


def upgrade(folder: Path) -> list[str]:
    """Rewrite the files that today's format changes, keep a copy of each, and say what was done."""
    course = Course(folder)
    if course.format == formats.CURRENT:
        return [f"The course has format {formats.CURRENT} already. Nothing was changed."]

    # Pages that _toc.yml leaves out may be put back later, and must then be of the same format.
    paths = {page.path for page in course.pages if page.path.suffix == ".ipynb"}
    for parent in {path.parent for path in paths}:
        paths.update(parent.glob("[!.]*.ipynb"))
    texts = {}
    for path in sorted(paths):
        stored = notebooks.read(path)
        migrated = formats.migrated(stored, course.format)
        if migrated is not stored:
            texts[path] = f"{nbformat.writes(migrated)}\n"
    config = course.folder / "_config.yml"
    texts[config] = formats.recorded_in(config.read_text("utf-8-sig"))

    backup = _unused_folder(course.folder)
    for path in texts:
        kept = backup / path.relative_to(course.folder)
        kept.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(path, kept)
    done = []
    for path, text in texts.items():
        path.write_text(text, encoding="utf-8")
        done.append(f"Updated {path.relative_to(course.folder).as_posix()}")
    done.append(f"The course has format {formats.CURRENT}. The old files are in {backup.name}.")
    return done


def _unused_folder(parent: Path) -> Path:
    """Return a place for the old files. It is hidden, so that it is never handed out."""
    names = (f".before-upgrade-{number}" for number in itertools.count(1))
    return next(parent / name for name in names if not (parent / name).exists())
