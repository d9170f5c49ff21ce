import re

import inspection
import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.any_worker


@pytest.mark.parametrize("name", inspection.LECTURES)
def test_every_slide_fits_and_is_typeset(page, site, name):
    slides = inspection.turn_slides(page, (site / f"slides/{name}.html").as_uri())
    assert len(slides) > 5
    assert {number: faults for number, faults in enumerate(slides, 1) if faults} == {}

    lecture = page.locator(".slides > section:not(.epilab-title)")
    minutes = lecture.evaluate_all("all => all.map((slide) => slide.dataset.timing / 60)")
    assert all(time > 0 for time in minutes) and sum(minutes) <= 90
    assert lecture.locator("aside.notes > :nth-child(2)").count() == len(minutes)
    assert lecture.locator(".epilab-answer").count() >= 2
    assert name == "intro" or (sum(minutes) >= 80 and lecture.locator(".epilab-step").count() > 10)

    page.emulate_media(media="print")  # which shows axe every slide and every step at once
    lecture.evaluate_all("all => all.forEach((s) => (s.hidden = false, s.ariaHidden = null))")
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(prefer_css_page_size=True))) == len(slides)
    assert inspection.barriers(page) == []


@pytest.fixture
def figure(page, address):
    """An explorable with a slider, alone on the slide that is showing."""
    inspection.open_page(page, f"{address}/slides/05-markov-chain.html")
    page.wait_for_selector("body[data-ready]", state="attached")
    page.evaluate("""Reveal.slide(Reveal.getSlides().findIndex(
      (s) => s.querySelector('.epilab-explorable input') && !s.querySelector('.fragment')
    ))""")
    return page.locator("section.present .epilab-explorable")


def test_a_clicker_works_whatever_has_the_focus(page, figure):
    place, before = page.evaluate("Reveal.getIndices().h"), inspection.picture(figure)
    assert page.locator("section.present .epilab-prompt").is_visible()
    for key, effect in [
        ("PageDown", f"Reveal.getIndices().h === {place + 1}"),
        ("PageUp", f"Reveal.getIndices().h === {place - 1}"),
        ("b", "Reveal.isPaused()"),
        ("Escape", "Reveal.isOverview()"),
    ]:
        for control in ("input", "button"):
            figure.locator(control).first.press(key)
            assert page.evaluate(effect), (key, control)
            page.evaluate(
                f"Reveal.togglePause(false); Reveal.toggleOverview(false); Reveal.slide({place})"
            )
            assert inspection.picture(figure) == before


def test_the_speakers_view_has_the_notes(page, figure):
    with page.expect_popup() as opened:
        page.keyboard.press("s")
    notes = opened.value.locator(".speaker-controls-notes")
    expect(notes).to_contain_text("min, ending at minute", timeout=60_000)


def test_a_slider_moves_on_a_slide_without_turning_it(page, figure):
    place, before = page.evaluate("Reveal.getIndices().h"), inspection.picture(figure)
    slider = figure.locator("input").first
    slider.press("ArrowRight")
    assert inspection.picture(figure) != before
    assert page.evaluate("Reveal.getIndices().h") == place

    slider.click()
    page.keyboard.press("ArrowRight")
    assert page.evaluate("Reveal.getIndices().h") == place + 1
