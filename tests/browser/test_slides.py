import inspection
import pytest


@pytest.mark.parametrize("name", inspection.LECTURES)
def test_every_slide_fits_and_is_typeset(page, site, name):
    slides = list(inspection.turn_slides(page, (site / f"slides/{name}.html").as_uri()))
    assert len(slides) > 5
    assert {number: faults for number, faults in enumerate(slides, 1) if faults} == {}


def test_a_slider_moves_on_a_slide_without_turning_it(page, address):
    for _ in inspection.turn_slides(page, f"{address}/slides/03-sir.html"):
        figure = page.locator("section.present .epilab-explorable")
        if figure.count():
            break
    place, before = page.evaluate("Reveal.getIndices().h"), inspection.picture(figure)
    slider = figure.locator("input").first
    slider.press("ArrowRight")
    assert inspection.picture(figure) != before
    assert page.evaluate("Reveal.getIndices().h") == place

    slider.click()
    page.keyboard.press("ArrowRight")
    assert page.evaluate("Reveal.getIndices().h") == place + 1
