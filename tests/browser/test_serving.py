"""`serve` shows the book early, and fills it in."""

import re
import subprocess
import sys

import pytest
from authoring import code, holding, small_course, text
from nbformat.v4 import new_output
from playwright.sync_api import expect

from epilab.course import kernels

SLOW = """import os, time
from epilab import figures as fg
while not os.path.exists("../go"):
    time.sleep(0.05)
fg.show(fg.panel(), title="At last", alt="An empty panel, which was long in coming.")"""


@pytest.fixture
def served(tmp_path):
    """The address of a course with a chapter that waits for the file `go`."""
    stored = new_output("display_data", {"text/plain": "Figure"}, metadata={"epilab": "figure"})
    words = text("# 1. Slow\n\nWords to read.\n\n<!-- slide:\nfigure: At last\n-->")
    small_course(tmp_path, slow=[words, code(SLOW, outputs=[stored])])
    command = [sys.executable, "-m", "epilab", "serve", tmp_path, "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            line = next(line for line in process.stdout if "http://" in line)
            yield "http://127.0.0.1:" + re.search(r":(\d+)/", line)[1]
        finally:
            kernels.kill_tree(process.pid)


def test_a_chapter_shows_its_text_and_then_gains_its_figures(page, served, tmp_path):
    page.goto(served)
    expect(page.locator("article h1")).to_contain_text("Front")
    page.goto(f"{served}/book/slow.html")
    expect(page.locator("article")).to_contain_text("Words to read.")
    expect(page.locator(".epilab-draft")).to_contain_text("on their way")
    expect(page.locator(".epilab-coming")).to_be_visible()
    assert not (tmp_path / "_build/html").exists()

    (tmp_path / "go").touch()
    expect(page.locator("figcaption")).to_contain_text("At last", timeout=180_000)
    assert page.locator(".epilab-draft, .epilab-coming").count() == 0
    page.get_by_role("link", name="Slides").click()
    page.wait_for_selector("body[data-ready]", state="attached")
    assert holding(tmp_path / "_build/html/book", "epilab-draft") == []
