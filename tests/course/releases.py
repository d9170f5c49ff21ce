"""The course as each release stored it, taken from the history."""

import io
import os
import subprocess
import tarfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
#: The commit of each released format.
RELEASES = {1: "d438d01", 2: "cda9031"}


def stored_course(number, folder):
    return unpack(RELEASES[number], ["book", "_config.yml", "_toc.yml"], folder)


def unpack(commit, paths, folder):
    command = ["git", "archive", commit, *paths]
    archive = subprocess.run(command, cwd=ROOT, capture_output=True)
    if archive.returncode:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("this clone lacks the history")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder


def own_files(folder):
    """The contents of a lecturer's files, by path."""
    paths = [*folder.glob("*.yml"), *folder.glob("book/*.*")]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
