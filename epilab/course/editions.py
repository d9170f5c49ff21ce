"""A course as others get it: without withheld solutions, or links to what was left out."""

from __future__ import annotations

import copy
import posixpath
import re
from collections.abc import Collection
from urllib.parse import unquote, urlsplit

import nbformat
from nbformat import NotebookNode

from epilab.course import cells
from epilab.course.folder import Course, Page

_DOC_ROLE = re.compile(r"\{doc\}`(?:(?P<text>[^`<]+?) *<)?(?P<target>[^`<>]+)>?`")
_ANCHOR = re.compile(r"""<a\b[^>]*href=["'](?P<target>[^"']+)["'][^>]*>(?P<text>.*?)</a>""")
_DEFINITION = re.compile(r"^ {0,3}\[(?P<label>[^\]^]+)\]: +(?P<target>\S+).*$", re.MULTILINE)


def local_target(page: Page, target: str) -> str | None:
    """Return the path in the course that a link on a page leads to, unless it leads elsewhere."""
    if re.match(r"[a-zA-Z][\w+.-]*:|//|#", target):
        return None
    path = unquote(urlsplit(target).path)
    return posixpath.normpath(posixpath.join(posixpath.dirname(page.name), path)).lstrip("/")


class Edition:
    """A course with the solutions of the `released` pages only."""

    def __init__(self, course: Course, released: Collection[Page]) -> None:
        self.course, self.released = course, released
        self._unlinked: dict[tuple[Page, str], str] = {}

    def withheld(self, page: Page, *, checks: bool = True) -> list[NotebookNode]:
        """Return the cells that stay with the lecturer. An assessed solution always does.

        Unless `checks`, the hidden checks are not among them, but for those of withheld solutions.
        """
        found = []
        for exercise in cells.by_exercise(page.reading.cells):
            secret = page not in self.released or cells.answers(exercise, "submit")
            in_solution = False
            for cell in exercise:
                in_solution = cells.is_solution(cell) or (in_solution and cells.is_check(cell))
                if (in_solution and secret) or (checks and cells.is_check(cell)):
                    found.append(cell)
        return found

    def notebook(self, page: Page, *, with_checks: bool = False) -> NotebookNode:
        """Return a page's notebook with no outputs, which could give a solution away."""
        withheld = {id(cell) for cell in self.withheld(page, checks=not with_checks)}
        notebook = copy.deepcopy(NotebookNode(page.notebook, cells=[]))
        notebook.metadata.pop("widgets", None)
        notebook.cells = [copy.deepcopy(c) for c in page.reading.cells if id(c) not in withheld]
        for cell in notebook.cells:
            if cells.is_code(cell):
                cell.outputs, cell.execution_count = [], None
                if cells.is_starter(cell):  # so that a student's slip does not stop "Run All"
                    cells.add_tag(cell, "raises-exception")
            elif cells.is_text(cell):
                cell.source = self.unlinked(page, cell.source)
        return notebook

    def text(self, page: Page) -> str:
        """Return the contents of a page's file."""
        if page.path.suffix == ".ipynb":
            return f"{nbformat.writes(self.notebook(page))}\n"
        if self.withheld(page):
            return "\n\n".join(cell.source for cell in self.notebook(page).cells)
        return self.unlinked(page, page.notebook.cells[0].source)

    def unlinked(self, page: Page, text: str) -> str:
        """Make plain text of each link to a page that the course leaves out."""
        if (page, text) not in self._unlinked:
            self._unlinked[page, text] = self._without_dead_links(page, text)
        return self._unlinked[page, text]

    def _without_dead_links(self, page: Page, text: str) -> str:
        def dead(pattern: re.Pattern[str]) -> list[re.Match[str]]:
            links = reversed(cells.in_prose(pattern, text))
            paths = ((link, local_target(page, link["target"])) for link in links)
            return [link for link, path in paths if path and self.course.leaves_out(path)]

        if not self.course.has_bibliography:
            text = cells.CITATION.sub(r"\g<text>", text)
        for pattern in (cells.LINK, _DOC_ROLE, _ANCHOR):
            for link in dead(pattern):
                text = text[: link.start()] + (link["text"] or link["target"]) + text[link.end() :]
        for link in dead(_DEFINITION):
            label = re.escape(link["label"])
            text = re.sub(rf"(?i)\[([^\]]+)\]\[{label}\]", r"\1", text.replace(link[0], ""))
            text = re.sub(rf"(?i)\[({label})\](?:\[\])?", r"\1", text)
        return text
