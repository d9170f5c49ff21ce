"""The formats of a course folder, and how a notebook of an earlier one is read today.

====== ========================================================================================
1      Version 0.1. `compare` and `phase_diagram` did not yet have "pair-based" among their
       theories, and notebooks may count on the ones that they did have.
2      Hidden checks, timed slides and assessed exercises.
3      The format is recorded in ``_config.yml``.
====== ========================================================================================

Nothing here writes to a file. That is for `epilab.course.upgrades`, when the lecturer asks.
"""

from __future__ import annotations

import ast
import copy
import re
from collections.abc import Iterable
from typing import Any

import yaml
from nbformat import NotebookNode

from epilab.course import cells

CURRENT = 3

_CHOOSE_THEORIES = ("compare", "phase_diagram")
_WITHOUT_THE_NEW_THEORY = 'exclude="pair-based"'


def check(recorded: Any) -> int:
    """Return the format that ``_config.yml`` gives, if this version can read it."""
    if isinstance(recorded, bool) or not isinstance(recorded, int) or recorded < 1:
        raise ValueError(
            f"'format' in _config.yml is {recorded!r}. Give a whole number from 1 to {CURRENT}, "
            "or delete the line."
        )
    if recorded > CURRENT:
        raise ValueError(
            f"This course has format {recorded}, and this epilab reads up to format {CURRENT}. "
            "Use the epilab that came with the course: type python3 run.py in its folder."
        )
    return recorded


def infer(published: Iterable[NotebookNode], config: dict[str, Any]) -> int:
    """Return the format of a course that records none, from those of its pages that we wrote."""
    timed = []
    for notebook in published:
        texts = [cell.source for cell in notebook.cells if cells.is_text(cell)]
        notes = [note["body"] for text in texts for note in cells.SLIDE.finditer(text)]
        if notes:
            timed.append(any("minutes:" in note for note in notes))
    if timed:
        return 2 if 2 * sum(timed) >= len(timed) else 1  # the lecturer may have rewritten a few
    return 2 if "epilab" in config else 1


def migrated(notebook: NotebookNode, course_format: int) -> NotebookNode:
    """Return a notebook as today's package needs it: the same one, or a changed copy."""
    if course_format > 1:
        return notebook
    code = [cell.source for cell in notebook.cells if cells.is_code(cell)]
    if any("pair-based" in source for source in code):
        return notebook  # it was written or migrated after that theory came
    names = _imported_names(code)
    changed = copy.deepcopy(notebook)
    for cell in filter(cells.is_code, changed.cells):
        cell.source = _with_old_theories(cell.source, names)
    return notebook if changed == notebook else changed


def _parse(source: str) -> ast.Module:
    """Parse a cell, leaving out IPython's magics. One that is no Python counts as empty."""
    plain = re.sub(r"^(\s*)[%!].*", r"\1pass", source, flags=re.MULTILINE)
    for text in (source, plain):
        try:
            return ast.parse(text)
        except (SyntaxError, ValueError):
            continue
    return ast.parse("")


def _imported_names(code: list[str]) -> dict[str, str]:
    """Return the full name of whatever a notebook imports, by the name that it goes by there."""
    names = {}
    for source in code:
        for node in ast.walk(_parse(source)):
            if isinstance(node, ast.Import):
                for alias in node.names:
                    package = alias.name.partition(".")[0]
                    names[alias.asname or package] = alias.name if alias.asname else package
            elif isinstance(node, ast.ImportFrom):
                for alias in node.names:
                    for name in _CHOOSE_THEORIES if alias.name == "*" else [alias.name]:
                        names[alias.asname or name] = f"{node.module}.{name}"
    return names


def _takes_every_theory(call: ast.Call, names: dict[str, str]) -> bool:
    """Whether this is a call of `compare` or `phase_diagram` that names no methods."""
    first, *rest = ast.unparse(call.func).split(".")
    path = [*names.get(first, "").split("."), *rest]
    if path[0] != "epilab" or path[-1] not in _CHOOSE_THEORIES:
        return False
    given = {keyword.arg: ast.unparse(keyword.value) for keyword in call.keywords}
    names_its_methods = given.get("methods", "").startswith(("[", "(", "'"))
    return not names_its_methods and "exclude" not in given


def _with_old_theories(source: str, names: dict[str, str]) -> str:
    """Add an argument to each such call, and leave every other character as it is."""
    text = source.encode()  # the parser counts its columns in bytes
    lines = text.splitlines(keepends=True)

    def end_of(node: Any) -> int:
        return sum(map(len, lines[: node.end_lineno - 1])) + node.end_col_offset

    additions = []
    for call in ast.walk(_parse(source)):
        if not isinstance(call, ast.Call) or not _takes_every_theory(call, names):
            continue
        if call.keywords:
            additions.append((end_of(call.keywords[-1]), f", {_WITHOUT_THE_NEW_THEORY}"))
        elif call.args:
            bracket = end_of(call) - 1
            after_last = re.sub(rb"#.*", b"", text[end_of(call.args[-1]) : bracket])
            comma = "" if b"," in after_last else ", "
            additions.append((bracket, comma + _WITHOUT_THE_NEW_THEORY))
    for position, addition in sorted(additions, reverse=True):
        text = text[:position] + addition.encode() + text[position:]
    return text.decode()


def recorded_in(config: str) -> str:
    """Return the text of a ``_config.yml`` with today's format, keeping its comments if we can."""
    wanted = yaml.safe_load(config) or {}
    settings = wanted.get("epilab") or {}
    if settings.get("format") == CURRENT:
        return config
    line = f"format: {CURRENT}"
    if "format" in settings:
        edited = re.sub(r"(?m)^( +)format: *\d+", rf"\1{line}", config)
    elif settings:
        edited = re.sub(r"(?m)^epilab:.*\n(?: *(?:#.*)?\n)*( +)", rf"\g<0>{line}\n\1", config)
    else:
        edited = re.sub(r"(?m)^epilab:.*\n?", "", config).rstrip() + f"\n\nepilab:\n  {line}\n"
    wanted["epilab"] = settings | {"format": CURRENT}
    try:
        if yaml.safe_load(edited) == wanted:
            return edited
    except yaml.YAMLError:
        pass
    return yaml.safe_dump(wanted, sort_keys=False, allow_unicode=True)
