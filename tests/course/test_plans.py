"""The plans in "For lecturers" work, with their chapters under their own numbers."""

import re
import shutil

import pytest
from bs4 import BeautifulSoup

from epilab.course import commands, copies
from epilab.course.folder import SOURCES, Course

GUIDE = (SOURCES / "book/lecturers.ipynb").read_text("utf-8")
PLANS = sorted(set(re.findall(r"new \S+ --chapters ([\d,-]+)", GUIDE)))


def test_the_guide_has_plans():
    assert len(PLANS) >= 2


@pytest.mark.parametrize("chapters", PLANS[:-1])
def test_a_plan_has_no_slips(chapters, tmp_path):
    copies.new(tmp_path / "course", chapters=chapters)
    copies.handout(tmp_path / "out", tmp_path / "course")
    chosen, given = ({p.name for p in tmp_path.glob(f"{x}/book/[0-9]*")} for x in ("course", "out"))
    assert chosen == given != set()


def test_the_shortest_plan_builds(site, tmp_path):
    copies.new(tmp_path, chapters=PLANS[-1])
    for done in (".outputs", ".maths"):  # to save running and parsing the chapters again
        shutil.copytree(site.parent / done, tmp_path / "_build" / done)
    html = commands.build(tmp_path)
    for page in (page for page in Course(tmp_path).pages if page.number):
        soup = BeautifulSoup((html / f"{page.name}.html").read_text("utf-8"), "html.parser")
        numbers = soup.select("h1 .section-number, .caption-number")
        shown = {re.search(r"(\d+)\.", number.text)[1] for number in numbers}
        assert shown == {str(int(page.path.name[:2]))}
    assert len(list(html.glob("book/[0-9]*.html"))) == len(list(tmp_path.glob("book/[0-9]*")))
