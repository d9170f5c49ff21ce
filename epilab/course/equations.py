"""The formulas of a page: where they are, their numbers, and whether MathJax can read them."""

from __future__ import annotations

import functools
import importlib.util
import itertools
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nbformat import NotebookNode

from epilab.course import cells

TAG = re.compile(r"\\tag\*?\{(.+?)\}")
_FORMULA = re.compile(
    r"\\[$\\]"
    r"|\$\$(?P<display>.+?)\$\$(?: *\((?P<label>[^()\s]+)\) *$)?"
    r"|^(?P<fence>`{3,}|:{3,})\{math\} *\n(?P<options>(?::\w+:[^\n]*\n)*)(?P<block>.*?)^(?P=fence)"
    r"|^(?P<environment>\\begin\{(?P<name>\w+\*?)\}.*?\\end\{(?P=name)\})"
    r"|\$(?P<inline>(?:\\.|[^$\\\n]|\n(?!\n))+)\$"
    r"|(?P<stray>\$\$|\$(?=[^\n]*\\[a-zA-Z]|[a-zA-Z][_^ ]))",
    re.DOTALL | re.MULTILINE,
)
#: The parser asks for the loader of further files, which it never needs here.
_NO_LOADER = """
MathJax._.components.package = MathJax._.components.loader = {};
"""
_PARSER = """
var lenient = ["noundefined", "noerrors", "bussproofs"];
function faults(formulas) {
  const tex = new MathJax._.input.tex_ts.TeX({
    packages: MathJax._.input.tex.AllPackages.AllPackages.filter((p) => !lenient.includes(p)),
    formatError(_, error) { throw error; },
  });
  tex.setMmlFactory(new MathJax._.core.MmlTree.MmlFactory.MmlFactory());
  tex.postFilters.execute = () => true;  // they only prepare a parsed formula for drawing
  return formulas.map(([math, display]) => {
    try {
      tex.compile({ math, display, inputData: {} }, {});
      return "";
    } catch (error) {
      return error.id && !math.includes("\\\\require") ? error.message : "";
    }
  });
}
"""


@dataclass(frozen=True)
class Formula:
    """Some TeX, with its MyST label if it has one. With no `tex`, a dollar that is never closed."""

    tex: str | None
    display: bool
    label: str | None
    span: tuple[int, int]


def formulas(text: str) -> Iterator[Formula]:
    """Yield the formulas in some Markdown."""
    for found in _FORMULA.finditer(cells.without_code(text)):
        display = found["display"] or found["block"] or found["environment"]
        option = re.search(r":(?:label|name): *(\S+)", found["options"] or "")
        if display or found["inline"] or found["stray"]:
            label = option[1] if option else found["label"]
            yield Formula(display or found["inline"], bool(display), label, found.span())


def numbered(chapter: Iterable[NotebookNode], number: int | None) -> dict[str, Formula]:
    """Return a chapter's equations by number. A labelled one takes the first that no tag has."""
    shown = [
        formula
        for cell in filter(cells.is_text, chapter)
        for formula in formulas(cell.source)
        if formula.display
    ]
    tagged = {tag: formula for formula in shown for tag in TAG.findall(formula.tex or "")}
    counted = (f"{number}.{n}" if number else str(n) for n in itertools.count(1))
    free = (tag for tag in counted if tag not in tagged)
    return tagged | {next(free): f for f in shown if f.label and not TAG.search(f.tex or "")}


def mathjax_folder() -> Path | None:
    """Return the folder of the MathJax that the site uses, if it is installed."""
    spec = importlib.util.find_spec("sphinx-mathjax-offline")
    return Path(spec.origin).parent / "static/mathjax" if spec and spec.origin else None


def faults(page: list[Formula], macros: dict[str, Any]) -> list[str]:
    """Return MathJax's complaint about each formula of a page, or "" where it has none.

    Without the book extra there is no MathJax, and only unclosed formulas are found.
    """
    parser = _parser() if page else None
    said = {}
    if parser:
        # The parser is slow, and most of a page's formulas are the same few symbols.
        distinct = list(dict.fromkeys((formula.tex or "", formula.display) for formula in page))
        known = [(rf"\def\{name}{{}}", False) for name in macros]
        complaints = parser.evaljs("faults(dukpy.all)", all=known + distinct)
        said = dict(zip(distinct, complaints[len(known) :], strict=True))
    return [
        "a $ is never closed"
        if formula.tex is None
        else said.get((formula.tex, formula.display), "")
        for formula in page
    ]


@functools.cache
def _parser() -> Any:
    """Load MathJax's own TeX parser into a small JavaScript engine."""
    if not (folder := mathjax_folder()) or not importlib.util.find_spec("dukpy"):
        return None
    import dukpy

    core, tex = ((folder / name).read_text("utf-8") for name in ("core.js", "input/tex-full.js"))
    engine = dukpy.JSInterpreter()
    for script in ("var window = globalThis", core, _NO_LOADER, tex, _PARSER):
        engine.evaljs(f"{script};0")
    return engine
