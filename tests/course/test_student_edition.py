"""Chapters without their solutions and checks. nbval runs them with those."""

import subprocess
import sys

import nbformat

from epilab.course import cells, copies, notebooks

CHAPTERS = sorted((copies.SOURCES / "book").glob("[0-9]*.ipynb"))


def test_no_chapter_needs_a_name_from_a_withheld_cell(tmp_path):
    for path in CHAPTERS:
        edition = notebooks.student_edition(notebooks.read(path))
        nbformat.write(edition, tmp_path / path.name)
        assert_unanswered(edition)
    undefined = [sys.executable, "-m", "ruff", "check", "--isolated", "--select=F821", tmp_path]
    done = subprocess.run(undefined, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_a_chapter_runs_top_to_bottom_as_it_is():
    edition = notebooks.student_edition(notebooks.read(CHAPTERS[2]))
    notebooks.execute(edition, CHAPTERS[2], static=False)
    assert_unanswered(edition)


def assert_unanswered(edition):
    for cell in filter(cells.is_starter, edition.cells):
        assert all(output.output_type != "error" for output in cell.outputs)
        if "check(" in cell.source:
            assert "Not answered yet" in cell.outputs[-1].text
