"""Looking at pages in Chromium. Each check returns a list of the faults that it finds."""

import contextlib
import os
import shutil
from pathlib import Path
from urllib.parse import urlsplit

from axe_playwright_python.sync_playwright import Axe

NAMES = ("chromium", "chromium-browser", "google-chrome")
BOOK = Path(__file__).parents[2] / "book"
LECTURES = ["intro", *sorted(path.stem for path in BOOK.glob("[0-9]*.ipynb"))]
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


def find_chromium():
    return os.environ.get("EPILAB_CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)


def launch(playwright):
    return playwright.chromium.launch(executable_path=find_chromium(), args=QUIET)


@contextlib.contextmanager
def watched(browser, **settings):
    """A new page, and a list of its errors and of its requests to other hosts (never sent)."""
    context = browser.new_context(**{"viewport": {"width": 1280, "height": 720}, **settings})
    context.set_default_timeout(90_000)
    seen = []

    def refuse(route):
        seen.append(f"request to {route.request.url}")
        route.abort()

    context.route(lambda url: urlsplit(url).hostname not in (None, "127.0.0.1"), refuse)
    page = context.new_page()
    page.on("pageerror", lambda error: seen.append(f"uncaught {error}"))
    page.on("console", lambda m: m.type == "error" and seen.append(f"{m.text} {m.location['url']}"))
    try:
        yield page, seen
    finally:
        context.close()


def open_page(page, url):
    page.goto(url)
    page.wait_for_function("!document.querySelector('[class^=epilab] fieldset:disabled')")
    page.evaluate(
        "async () => { await window.MathJax?.startup?.promise; await document.fonts.ready }"
    )


TEXT_FAULTS = r"""(root) => {
  const faults = [];
  for (const bad of root.querySelectorAll('mjx-merror, mjx-mtext[style*="red"]'))
    faults.push(`bad maths: ${bad.closest('mjx-container').textContent.slice(0, 80)}`);
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) {
    const { parentElement, textContent } = walker.currentNode;
    if (parentElement.closest('pre, code, script, style, mjx-container, .cm-editor')) continue;
    if (/\$|\\[a-zA-Z(\[]|\*\*\w[^*]*\*\*|```|:::|\{(cite|prf|ref)|<!--|\]\(/.test(textContent))
      faults.push(`raw markup: ${textContent.trim().slice(0, 80)}`);
  }
  return faults;
}"""


def page_faults(page):
    """Maths left raw or cut off, pictures with no alt text, and a page wider than the window."""
    return page.locator("#main-content").evaluate(TEXT_FAULTS) + page.evaluate("""() => {
      const faults = [];
      for (const picture of document.querySelectorAll('article :is(img, [role=img])')) {
        const alt = picture.alt ?? picture.ariaLabel ?? '';
        if (alt.length < 20 || /\\.(png|svg)$/.test(alt)) faults.push(`no alt text: ${alt}`);
      }
      for (const formula of document.querySelectorAll('article .math > mjx-container')) {
        const { left, right, width } = formula.getBoundingClientRect();
        const room = formula.closest('div.math, p, li, td, dd')?.getBoundingClientRect();
        if (width && room && (left < room.left - 1 ||
            (right > room.right + 8 && !formula.hasAttribute('display'))))
          faults.push(`cut off: ${formula.textContent.slice(0, 60)}`);
      }
      const names = [...document.querySelectorAll('.epilab-explorable')].map((e) => e.id);
      if (new Set(names).size < names.length) faults.push(`repeated names: ${names}`);
      if (document.documentElement.scrollWidth > innerWidth) faults.push('scrolls sideways');
      return faults;
    }""")


#: Most of a page is maths, marks and coloured words of code. Their like is left once for axe.
THIN_OUT = """() => {
  const seen = new Set();
  const parts = document.querySelectorAll('pre span, svg g, mjx-container');
  const repeats = [...parts].filter((part) => {
    if (part.querySelector('a') || part.closest('a, button')) return false;
    if (part.tagName === 'MJX-CONTAINER' && part.scrollWidth > part.clientWidth + 1) return false;
    const kind = [part.tagName, part.checkVisibility()];
    for (let x = part; x; x = x.parentElement) kind.push(x.getAttribute('class'));
    return seen.has(kind.join()) || !seen.add(kind.join());
  });
  for (const part of repeats) part.replaceWith(part.tagName === 'SPAN' ? part.textContent : 'x');
  document.body.normalize();
}"""


def barriers(page):
    """What axe-core finds that is serious or worse. The page is no use afterwards."""
    page.evaluate(THIN_OUT)
    options = {"resultTypes": ["violations"], "preload": False}
    page.evaluate(Axe().axe_script)  # its own `run` would also fetch the long list of passes
    violations = page.evaluate("async (options) => (await axe.run(options)).violations", options)
    return [
        f"{violation['id']}: {node['html'][:120]} {node['failureSummary'][:260]}"
        for violation in violations
        if violation["impact"] in ("serious", "critical")
        for node in violation["nodes"][:3]
    ]


def picture(figure):
    return figure.evaluate(
        "f => [...f.querySelectorAll('.epilab-marks')].map((marks) => marks.innerHTML).join()"
    )


def control_faults(page, every=True):
    """Work every control by keyboard, from the starting position, and see the marks change.

    Unless `every`, only the first control of each explorable.
    """
    faults = []
    for figure in page.locator(".epilab-explorable").all():
        start = picture(figure)
        for control in figure.locator(".epilab-control").all()[: None if every else 1]:
            is_button = control.get_attribute("data-kind") == "run"
            pictures = {start}
            for key in ["Enter"] if is_button else ["Home", "End"]:
                control.locator("input, select, button").first.press(key)
                pictures.add(picture(figure))
            name = f"{figure.get_attribute('id')}: {control.get_attribute('data-name')}"
            if len(pictures) == 1:
                faults.append(f"{name} changes nothing")
            figure.locator("[data-action=reset]").press("Enter")
            if picture(figure) != start:
                faults.append(f"{name} is not reset")
    return faults


def turn_slides(page, url):
    """Page through a deck with the arrow key, yielding the faults of each slide."""
    open_page(page, url)
    page.wait_for_selector("body[data-ready]", state="attached")
    for number in range(page.evaluate("Reveal.getTotalSlides()")):
        slide = page.locator(".slides > section.present")
        faults = slide.evaluate(
            """async (slide, number) => {
              slide.offsetHeight;
              await document.fonts.ready;
              const faults = Reveal.getIndices().h === number ? [] : ['did not turn'];
              const parts = slide.querySelectorAll(':scope > *, mjx-math, pre, td, svg, button');
              const outside = [...parts].some((part) => {
                const { left, top, right, bottom } = part.getBoundingClientRect();
                return left < -1 || top < -1 || right > 1281 || bottom > 721;
              });
              if (outside || slide.scrollHeight > 720 || slide.scrollWidth > 1280)
                faults.push(`overflows: ${slide.textContent.trim().slice(0, 60)}`);
              for (const box of slide.querySelectorAll('.epilab-body, .epilab-words, .fragment'))
                if (box.scrollHeight > box.clientHeight + 1 ||
                    box.scrollWidth > box.clientWidth + 1)
                  faults.push(`too full: ${slide.textContent.trim().slice(0, 60)}`);
              return faults;
            }""",
            number,
        )
        yield faults + slide.evaluate(TEXT_FAULTS)
        for _ in range(1 + slide.locator(".fragment").count()):
            page.keyboard.press("ArrowRight")
