"""From a chapter in plain Markdown to the MyST notebook that Sphinx makes a page of."""

from __future__ import annotations

from collections.abc import Iterator

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_output

from epilab import display
from epilab.course import cells
from epilab.site import images
from epilab.site.numbers import exercise_label

_FENCE = "`" * 5


def to_page(
    notebook: NotebookNode, name: str, links: dict[str, str], notice: str = ""
) -> NotebookNode:
    """Rewrite an executed notebook in place.

    Under its title go the `links` (text to address), and any `notice` (HTML).
    """
    labels = {
        id(cell): cells.theorem_label(name, lead["kind"], count)
        for cell, lead, count in cells.theorems(notebook.cells)
    }
    for cell in filter(cells.is_code, notebook.cells):
        _fold(cell, links.get("Notebook", ""))
    page = list(_with_exercises(notebook.cells, name))
    for cell in filter(cells.is_text, page):
        boxed = _boxed(images.embedded(cell.source, cell), labels.get(id(cell), ""))
        cell.source = cells.CITATION.sub(r"{cite:t}`\g<key>`", boxed)
    anchors = "".join(
        f'<a href="{href}"{" download" * (not href.endswith(".html"))}>{text}</a>'
        for text, href in links.items()
    )
    below = f'\n\n<p class="epilab-links">{anchors}</p>\n{notice}'
    if any(cells.is_exercise(cell) or cells.is_starter(cell) for cell in page):
        page.append(new_markdown_cell(f"<div>{display.asset('progress.html')}</div>"))
    for cell in filter(cells.is_text, page):
        if cells.in_prose(cells.TITLE, cell.source):
            cell.source = without_number(cell.source, below)
            break
    notebook.cells = page
    return notebook


def without_number(text: str, below: str = "") -> str:
    """Take the number out of a page's title, since Sphinx writes it, and add some text below."""
    for title in cells.in_prose(cells.TITLE, text)[:1]:
        return f"{text[: title.start()]}# {title['name']}{below}{text[title.end() :]}"
    return text


def _fold(cell: NotebookNode, notebook: str) -> None:
    """Fold routine code away, and let forms stand in for a starter cell as far as they can."""
    tags = cell.metadata.setdefault("tags", [])
    forms = [output for output in cell.outputs if cells.output_kind(output) == "question"]
    if cells.is_starter(cell) and len(forms) < max(len(cells.answers([cell])), 1):
        link = f'<p>Write your code in <a href="{notebook}" download>the notebook</a>.</p>'
        cell.outputs = [new_output("display_data", {"text/html": link}), *forms]
        tags.append("starter")
    elif forms:
        cell.outputs = forms
        tags.append("remove-input")
    elif (cells.pictures(cell) or cells.is_routine(cell)) and not cells.is_solution(cell):
        tags.append("hide-input")


def _boxed(source: str, label: str) -> str:
    source = cells.without_notes(source)
    if not (lead := cells.LEAD.match(source)):
        return source
    kind, name, body = lead["kind"], lead["name"], lead["body"]
    if kind in cells.BOXES:
        title = f"{kind}: {name}" if name else kind
        return _directive("admonition", title, body, {"class": cells.BOXES[kind]})
    options = {"label": label} if label else {}
    return _directive(f"prf:{kind.lower()}", name or "", body, options)


def _directive(name: str, argument: str, body: str, options: dict[str, str]) -> str:
    listed = "".join(f":{option}: {value}\n" for option, value in options.items())
    content = f"\n{body}\n" if body else ""
    return f"{_FENCE}{{{name}}} {argument}\n{listed}{content}{_FENCE}"


def _with_exercises(chapter: list[NotebookNode], name: str) -> Iterator[NotebookNode]:
    """Put each exercise with its starter cell in one box, and its solution in a folded one."""
    label = box = ""
    solved: set[str] = set()
    for place, cell in enumerate(chapter):
        exercise = cells.EXERCISE.match(cell.source) if cells.is_text(cell) else None
        in_solution = bool(label) and cells.is_solution(cell)
        if box and not (in_solution if box == "solution" else cells.is_starter(cell)):
            yield new_markdown_cell(_directive(f"{box}-end", "", "", {}))
            box = ""
        if exercise:
            box, label = "exercise", exercise_label(exercise["number"] or f"{name}-{place}")
            title = f"{(exercise['title'] or '').removesuffix('.')} {exercise['stars'] or ''}"
            options = {"label": label} | ({} if exercise["number"] else {"nonumber": ""})
            yield new_markdown_cell(_directive("exercise-start", title.strip(), "", options))
            cell.source = exercise["body"]
        elif in_solution:
            if not box:
                box, options = "solution", {"class": "dropdown", "label": f"{label}-solution"}
                options["label"] += f"-{place}" * (label in solved)  # in two parts
                solved.add(label)
                yield new_markdown_cell(_directive("solution-start", label, "", options))
            if cells.is_text(cell):
                cell.source = cells.SOLUTION.sub(r"\g<body>", cell.source)
        yield cell
    if box:
        yield new_markdown_cell(_directive(f"{box}-end", "", "", {}))
