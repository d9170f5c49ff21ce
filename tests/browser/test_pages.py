import re
from pathlib import Path

import inspection
import pytest

PAGES = re.findall(r"book/[\w-]+", (Path(__file__).parents[2] / "_toc.yml").read_text())
pytestmark = pytest.mark.any_worker


@pytest.mark.parametrize("name", PAGES)
def test_page_works_from_a_file_on_a_desk_and_on_a_dark_phone(page, site, name):
    inspection.open_page(page, (site / f"{name}.html").as_uri())
    assert inspection.page_faults(page) == []
    assert inspection.control_faults(page) == []
    inspection.look_on(page, 390, 844, "dark")
    assert inspection.page_faults(page) == []
    assert inspection.barriers(page) == []
    inspection.look_on(page, 1280, 720, "light")
    assert inspection.barriers(page) == []


@pytest.mark.parametrize("name", ["book/intro", "book/lecturers", "book/reference-theory"])
def test_page_works_from_a_sub_path_on_a_dark_phone(browser, address, name):
    phone = {"viewport": {"width": 390, "height": 844}, "color_scheme": "dark"}
    with inspection.watched(browser, **phone) as (page, seen):
        inspection.open_page(page, f"{address}/{name}.html")
        assert page.locator("html").get_attribute("data-theme") == "dark"
        assert inspection.page_faults(page) == []
        assert inspection.control_faults(page) == []
    assert seen == []


def test_a_thinned_page_still_shows_its_barriers(page):
    plain, faint = (
        "<p>Plain words.</p>" * 3,
        "<p>Some <span class=faint>faint words</span>.</p>" * 3,
    )
    page.set_content(f"<style>.faint {{ color: #eee }}</style>{plain}{faint}<p><a href=x></a></p>")
    found = {barrier.partition(":")[0] for barrier in inspection.barriers(page)}
    assert {"color-contrast", "link-name"} <= found


@pytest.mark.parametrize(
    ("menu", "link", "target"),
    [("primary", "Moment closure", "06-moment-closure.html"), ("secondary", "Summary", "#summary")],
)
def test_the_menus_lead_somewhere_on_a_phone(browser, address, menu, link, target):
    with inspection.watched(browser, viewport={"width": 390, "height": 844}) as (page, seen):
        inspection.open_page(page, f"{address}/book/05-markov-chain.html")
        page.locator(f".{menu}-toggle:visible").click()
        page.locator("dialog[open]").get_by_role("link", name=link).click(timeout=10_000)
        page.wait_for_url(f"**/*{target}")
    assert seen == []


def test_front_door_leads_to_the_introduction(page, address):
    page.goto(f"{address}/")
    page.wait_for_url("**/book/intro.html")
    assert page.locator("article h1").inner_text().startswith("Epidemics on Networks")


def test_search_finds_a_chapter(page, address):
    page.goto(f"{address}/search.html?q=percolation")
    result = page.locator("#search-results a[href*='10-percolation']").first
    assert result.inner_text()


@pytest.mark.parametrize("name", ["search.html?q=rate", "genindex.html"])
def test_the_pages_that_sphinx_adds_have_no_barriers(page, address, name):
    page.goto(f"{address}/{name}", wait_until="networkidle")
    assert inspection.barriers(page) == []


def test_without_scripts_the_figure_shows_its_starting_position(browser, site):
    with inspection.watched(browser, java_script_enabled=False) as (page, _):
        page.goto((site / "book/intro.html").as_uri())
        figure = page.locator(".epilab-explorable").first
        assert figure.locator(".epilab-marks path").count() > 0
        assert figure.locator(".epilab-panel > svg").first.is_visible()
        assert figure.locator("input").first.is_disabled()
