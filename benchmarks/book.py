"""The book: its weight, and how fast its explorables answer a control."""

import gzip
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

from playwright.sync_api import Page, sync_playwright

from benchmarks.timing import Row
from epilab.course import commands, copies
from tests.browser import inspection
from tests.browser.jupyterlab_session import run_all, running_lab

#: For each explorable, the median time of up to five moves of each control, for its slowest
#: control. A move lasts from the input event until the new marks have been laid out.
RESPONSE = """async () => {
  const slowest = [];
  for (const figure of document.querySelectorAll('.epilab-explorable')) {
    figure.scrollIntoView();
    await new Promise((resolve) => setTimeout(resolve, 500));  // for the scroll to be drawn
    let worst = 0;
    for (const control of figure.querySelectorAll('input, select, [data-action=next]')) {
      const times = [], start = control.value, last = Number(control.max || control.length - 1);
      const stops = new Set([1, 0.75, 0.5, 0.25, 0].map((share) => Math.round(share * last)));
      for (const stop of control.type === 'button' ? [1, 2, 3] : [...stops, Number(start)]) {
        if (String(stop) === control.value) continue;
        await new Promise(requestAnimationFrame);
        let watcher;
        const drawn = new Promise((resolve) => {
          watcher = new MutationObserver(() => resolve(true));
          for (const slot of figure.querySelectorAll('[data-slot]'))
            watcher.observe(slot, { childList: true });
          setTimeout(() => resolve(false), 2000);  // two positions can look the same
        });
        const begun = performance.now();
        control.value = stop;
        control.dispatchEvent(new Event(control.type === 'button' ? 'click' : 'input'));
        if (await drawn) times.push(figure.offsetHeight && performance.now() - begun);
        watcher.disconnect();
      }
      worst = Math.max(worst, times.sort((a, b) => a - b)[times.length >> 1] ?? 0);
    }
    slowest.push([worst, figure.dataset.name]);
  }
  return slowest;
}"""


def _weight(page: Page, url: str) -> int:
    """Open a page from disk, and return the gzipped size of all that it loads."""
    loaded = set()
    page.on("request", lambda request: loaded.add(request.url))
    inspection.open_page(page, url)
    paths = {Path(url2pathname(urlsplit(u).path)) for u in loaded if u.startswith("file:")}
    return sum(len(gzip.compress(path.read_bytes())) for path in paths)


def site() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        course = Path(scratch)
        copies.new(course)
        html = commands.build(course)
        weights, times = [], []
        with sync_playwright() as playwright:
            browser = inspection.launch(playwright)
            for name in inspection.LECTURES:
                with inspection.watched(browser) as (page, _):
                    weights.append(_weight(page, (html / f"book/{name}.html").as_uri()))
                    times += page.evaluate(RESPONSE)
    heaviest = f"{max(weights) / 1e6:.2f} MB"
    yield Row("Heaviest page, gzipped, with scripts and fonts", heaviest, "3 MB; 1.5 MB")
    yield Row("Site, slowest explorable", "{:.0f} ms ({})".format(*max(times)), "30 ms; 16 ms")


def jupyterlab() -> Iterator[Row]:
    times = []
    with (
        tempfile.TemporaryDirectory() as scratch,
        running_lab(Path(scratch)) as address_of,
        sync_playwright() as playwright,
    ):
        browser = inspection.launch(playwright)
        for name in inspection.LECTURES:
            with inspection.watched(browser) as (page, _):
                page.goto(address_of(name))
                run_all(page)
                times += page.evaluate(RESPONSE)
                page.evaluate("jupyterapp.serviceManager.sessions.shutdownAll()")
    median = statistics.median(time for time, _ in times)
    yield Row(f"JupyterLab, median of {len(times)} explorables", f"{median:.0f} ms", "60 ms; 30 ms")
    slowest = "{:.0f} ms ({})".format(*max(times))
    yield Row("JupyterLab, slowest explorable", slowest, "250 ms; 100 ms")
