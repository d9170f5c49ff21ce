"""Giving each chapter, and all that is counted within it, the number that its notebook has.

Sphinx numbers things by their place, which changes whenever a chapter is left out.
"""

from __future__ import annotations

import copy

from docutils import nodes
from sphinx.environment import BuildEnvironment
from sphinx.environment.collectors.toctree import TocTreeCollector

from epilab.course import cells, equations
from epilab.course.folder import Course, Page


def exercise_label(number: str) -> str:
    return nodes.make_id(f"exercise-{number}")


def forget(env: BuildEnvironment) -> None:
    """Take back the last build's numbers, or Sphinx would see a change and rewrite every page."""
    if given := env.get_domain("epilab").data.pop("numbers of Sphinx", None):
        env.toc_secnumbers, env.toc_fignumbers = given
    links = (link for toc in env.tocs.values() for link in toc.findall(nodes.reference))
    for node in (*env.titles.values(), *links):
        node.attributes.pop("secnumber", None)


def renumber(env: BuildEnvironment, course: Course) -> None:
    """Overrule the numbers that Sphinx has given."""
    given = copy.deepcopy((env.toc_secnumbers, env.toc_fignumbers))
    env.get_domain("epilab").data["numbers of Sphinx"] = given
    pages = [page for page in course.pages if page.name in env.tocs]
    first = {page: env.toc_secnumbers.get(page.name, {}).get("") or () for page in pages}
    by_place = {first[page][0]: page.number for page in pages if len(first[page]) == 1}
    for page in pages:
        sections = env.toc_secnumbers.setdefault(page.name, {})
        for anchor, number in sections.items():
            chapter = by_place.get(number[0]) if number else None
            sections[anchor] = (chapter, *number[1:]) if chapter else ()
        if page.number and not sections.get(""):
            sections[""] = (page.number,)
        for link in env.tocs[page.name].findall(nodes.reference):
            link["secnumber"] = list(sections.setdefault(link["anchorname"], ()))
        env.titles[page.name]["secnumber"] = list(sections.get("", ()))
    TocTreeCollector().assign_figure_numbers(env)
    for page in pages:
        counted = env.toc_fignumbers.get(page.name, {})
        for kind, written in _written(page).items():
            counted.get(kind, {}).update(written)


def _written(page: Page) -> dict[str, dict[str, tuple]]:
    """Return the numbers of a page's exercises and labelled equations, by their ids."""
    leads = (cells.EXERCISE.match(c.source) for c in page.reading.cells if cells.is_text(c))
    exercises = [lead["number"] for lead in leads if lead and lead["number"]]
    labelled = equations.numbered(page.reading.cells, page.number).items()
    return {
        "exercise": {exercise_label(number): (number,) for number in exercises},
        "displaymath": {nodes.make_id(f"equation-{f.label}"): (n,) for n, f in labelled if f.label},
    }
