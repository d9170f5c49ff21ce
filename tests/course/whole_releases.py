"""Every released course builds whole. This takes minutes, so only `.ci/releases` runs it."""

import pytest
from authoring import holding
from bs4 import BeautifulSoup
from releases import RELEASES, own_files, stored_course

from epilab.course import cells, commands, copies
from epilab.course.folder import Course
from epilab.site import slides


@pytest.mark.parametrize("number", RELEASES)
def test_a_released_course_builds_whole_and_is_left_as_it_was(number, tmp_path):
    folder = stored_course(number, tmp_path / "course")
    before = own_files(folder)
    site = commands.build(folder)
    copies.handout(tmp_path / "out", folder)
    assert own_files(folder) == before

    chapters = [page for page in Course(folder).pages if page.number]
    assert len(chapters) == {1: 14, 2: 19}[number]
    for page in chapters:
        soup = BeautifulSoup((site / f"{page.name}.html").read_text("utf-8"), "html.parser")
        stored = page.stored.cells
        kinds = [cells.output_kind(output) for cell in stored for output in cells.pictures(cell)]
        assert len(soup.select(".epilab-explorable")) == kinds.count("explorable"), page.name
        assert len(soup.select("div.exercise")) == sum(map(cells.is_exercise, stored)), page.name
        assert soup.select(".stderr, .epilab-draft") == [], page.name
        assert slides.has_deck(page.stored) and (site / f"slides/{page.path.stem}.html").exists()
        assert (tmp_path / "out" / page.file).exists()
    assert holding(tmp_path / "out" / "book", "✓ ") == []

    page = (site / "book/07-degree-based.html").read_text("utf-8")
    assert "Theorem 7.1" in page and 'data-id="dbmf.2"' in page
    copies.handout(tmp_path / "week7", folder, "7")
    assert holding(tmp_path / "week7", "✓ markov") == []
    assert holding(tmp_path / "week7", "0.6^3 = 0.784") == []
