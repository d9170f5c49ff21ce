"""Looking at pages in Chromium. Each check returns a list of the faults that it finds."""

import contextlib
import os
import shutil
from pathlib import Path
from urllib.parse import urlsplit

from axe_playwright_python.sync_playwright import Axe

NAMES = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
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


#: Most of a page is paragraphs, maths, marks and coloured words of code. To axe, one is the same
#: as another with the same ancestors and the same kinds of thing in it. Their like is left once.
THIN_OUT = """() => {
  const seen = new Set();
  const kindOf = (x) => `${x.tagName}.${x.getAttribute('class')}`;
  const scrolls = (x) => x.scrollWidth > x.clientWidth + 1 && x.clientWidth > 0;
  const needsAName = 'a, button, input, select, summary, img, [role], [tabindex], [aria-label]';
  const repeats = (selector, keeps) => [...document.querySelectorAll(selector)].filter((part) => {
    if (part.closest('a, button') || keeps(part)) return false;
    const kind = [part.tagName, part.checkVisibility(), scrolls(part), part.tabIndex];
    for (let x = part; x; x = x.parentElement) kind.push(x.getAttribute('class'));
    if (part.tagName === 'P') kind.push(...new Set([...part.querySelectorAll('*')].map(kindOf)));
    return seen.has(kind.join()) || !seen.add(kind.join());
  });
  const hasLink = (part) => part.querySelector('a');
  for (const part of repeats('pre span, svg :is(g, path, use), mjx-container', hasLink))
    part.replaceWith(part.tagName === 'SPAN' ? part.textContent : 'x');
  const holdsMore = (p) => p.querySelector(needsAName) || p.closest('label, th, summary, legend');
  for (const paragraph of repeats('p', holdsMore)) paragraph.replaceChildren();
  document.body.normalize();
}"""


def barriers(page):
    """What axe-core finds that is serious or worse. The page is no use afterwards, but for this."""
    if not page.evaluate("'axe' in window"):
        page.evaluate(THIN_OUT)
        page.evaluate(Axe().axe_script)
    options = {"resultTypes": ["violations"], "preload": False}
    violations = page.evaluate("async (options) => (await axe.run(options)).violations", options)
    return [
        f"{violation['id']}: {node['html'][:120]} {node['failureSummary'][:260]}"
        for violation in violations
        if violation["impact"] in ("serious", "critical")
        for node in violation["nodes"][:3]
    ]


def look_on(page, width, height, theme):
    """Change the window and the reader's theme, and let the page settle."""
    page.set_viewport_size({"width": width, "height": height})
    page.emulate_media(color_scheme=theme)
    page.wait_for_function("theme => document.documentElement.dataset.theme === theme", arg=theme)
    page.evaluate("""async () => {
      for (let frame = 0; frame < 2; frame++) await new Promise(requestAnimationFrame);
      for (const transition of document.getAnimations()) transition.finish();
    }""")


def picture(figure):
    return figure.evaluate(
        "f => [...f.querySelectorAll('.epilab-marks')].map((marks) => marks.innerHTML).join()"
    )


def control_faults(page):
    """Work every control by keyboard, from the starting position, and see the marks change."""
    faults = []
    for figure in page.locator(".epilab-explorable").all():
        start = picture(figure)
        for control in figure.locator(".epilab-control").all():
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


SLIDE_FAULTS = """async (slide) => {
  slide.offsetHeight;
  await document.fonts.ready;
  const faults = [];
  const parts = slide.querySelectorAll(':scope > *, mjx-math, pre, td, svg, button');
  const outside = [...parts].some((part) => {
    const { left, top, right, bottom } = part.getBoundingClientRect();
    return left < -1 || top < -1 || right > 1281 || bottom > 721;
  });
  if (outside || slide.scrollHeight > 720 || slide.scrollWidth > 1280)
    faults.push(`overflows: ${slide.textContent.trim().slice(0, 60)}`);
  for (const box of slide.querySelectorAll('.epilab-body, .epilab-words, .fragment'))
    if (box.scrollHeight > box.clientHeight + 1 || box.scrollWidth > box.clientWidth + 1)
      faults.push(`too full: ${slide.textContent.trim().slice(0, 60)}`);
  return faults;
}"""


def turn_slides(page, url):
    """Page through a deck with the arrow key, and return the faults of each slide."""
    open_page(page, url)
    page.wait_for_selector("body[data-ready]", state="attached")
    return page.evaluate(f"""async () => {{
      const found = [], key = {{ key: 'ArrowRight', keyCode: 39, bubbles: true }};
      for (let number = 0; number < Reveal.getTotalSlides(); number++) {{
        const slide = document.querySelector('.slides > section.present');
        const turned = Reveal.getIndices().h === number ? [] : ['did not turn'];
        found.push([...turned, ...await ({SLIDE_FAULTS})(slide), ...({TEXT_FAULTS})(slide)]);
        for (let press = slide.querySelectorAll('.fragment').length; press >= 0; press--)
          document.body.dispatchEvent(new KeyboardEvent('keydown', key));
      }}
      return found;
    }}""")
