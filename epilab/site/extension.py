"""Where the site's parts join Sphinx's build."""

from __future__ import annotations

import posixpath
import re
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment
from sphinx.errors import SphinxError

from epilab import display
from epilab.course import notebooks
from epilab.site import assets, pages, slides
from epilab.site.outputs import OutputStore, fingerprint


class ChapterError(SphinxError):
    """A fault in a chapter, which Sphinx reports without a traceback."""

    category = "A chapter needs mending"


def _configure(app: Sphinx, config: Config) -> None:
    config.mathjax_path = assets.MATHJAX
    config.mathjax3_config = {
        "options": dict(assets.MATHJAX_OPTIONS["options"]),
        "chtml": {"displayAlign": "left"},  # centred, a numbered equation outgrows a phone
    }
    book = Path(app.srcdir) / "book"
    config.epilab_fingerprint = fingerprint([book] if book.is_dir() else [])
    config.html_context.setdefault("default_mode", "auto")  # unset, the theme logs an error
    theme = config.html_theme_options
    # Otherwise the theme adds a header, whose hidden menu buttons take over from the visible ones.
    theme.setdefault("navbar_persistent", [])
    if not theme.get("repository_url"):  # with no repository they would be dead links
        theme["launch_buttons"] = {}


def _store(app: Sphinx) -> OutputStore:
    return OutputStore(Path(app.doctreedir).parent / ".outputs", app.config.epilab_fingerprint)


def _run_notebooks(app: Sphinx, env: BuildEnvironment, docnames: list[str]) -> None:
    paths = (Path(env.doc2path(name)) for name in docnames)
    try:
        _store(app).update(path for path in paths if path.suffix == ".ipynb")
    except ValueError as error:
        raise ChapterError(str(error)) from None


def _read_chapter(app: Sphinx, docname: str, source: list[str]) -> None:
    path = Path(app.env.doc2path(docname))
    if path.suffix != ".ipynb":
        return
    notebook = _store(app).executed(path)
    root = "../" * docname.count("/")
    links = {"Notebook": f"{root}_sources/{docname}.ipynb"}
    if slides.has_deck(notebook):
        links = {"Slides": f"{root}slides/{path.stem}.html", **links}
    if path.stem == "bibliography":  # sphinxcontrib-bibtex lists the works, for citations to reach
        notebook.cells[1:] = [new_markdown_cell("```{bibliography}\n:all:\n```")]
    source[0] = nbformat.writes(pages.to_page(notebook, path.stem, links))


def _leave_maths_as_written(app: Sphinx, doctree: nodes.document) -> None:
    r"""Sphinx wraps an equation of several lines in ``split``, where ``\tag`` is an error."""
    for equation in doctree.findall(nodes.math_block):
        if not equation["nowrap"]:
            equation["nowrap"] = True
            equation[:] = [nodes.Text(rf"\[{equation.astext()}\]")]


def _keep_punctuation_with_maths(app: Sphinx, doctree: nodes.document) -> None:
    """A browser may otherwise break the line between a formula and the comma after it."""
    for formula in list(doctree.findall(nodes.math)):
        parent = formula.parent
        place = parent.index(formula)
        after = parent[place + 1] if place + 1 < len(parent) else None
        if isinstance(after, nodes.Text) and (stop := re.match(r"[.,:;?)]+", after)):
            together = nodes.inline("", "", formula, nodes.Text(stop[0]))
            together["classes"].append("epilab-unbroken")
            parent[place : place + 2] = [together, nodes.Text(after[stop.end() :])]


def _drop_thebe(app: Sphinx, page: str, template: str, context: dict[str, Any], _: Any) -> None:
    """Jupyter Book loads Thebe's scripts even when it is off, and they throw."""
    for files in (context.get("script_files", []), context.get("css_files", [])):
        files[:] = [f for f in files if "thebe" not in f"{f.filename}{f.attributes}".lower()]


def _write_deck(app: Sphinx, docname: str, notebook: NotebookNode) -> None:
    try:
        deck = list(slides.slides(notebook))
    except ValueError as error:
        raise ChapterError(f"{docname}: {error}") from None
    html = display.render(
        "slides.html",
        title=slides.title(notebook),
        book=app.config.html_title,
        page=f"../{docname}.html",
        static="../_static",
        mathjax=assets.MATHJAX,
        mathjax_options=assets.MATHJAX_OPTIONS,
        slides=deck,
    )
    target = Path(app.outdir) / "slides" / f"{posixpath.basename(docname)}.html"
    target.parent.mkdir(exist_ok=True)
    target.write_text(html, encoding="utf-8")


def _write_deck_with_page(app: Sphinx, page: str, _: str, __: Any, doctree: Any) -> None:
    path = Path(app.env.doc2path(page))
    if doctree and path.suffix == ".ipynb" and slides.has_deck(notebooks.read(path)):
        _write_deck(app, page, _store(app).executed(path))


def _copy_assets(app: Sphinx) -> None:
    if app.builder.format == "html":
        assets.copy_assets(Path(app.outdir) / "_static")


def _empty_icon_script(app: Sphinx, error: Exception | None) -> None:
    """The theme sends its icons twice: as a font, and as a script larger than most chapters."""
    script = Path(app.outdir) / "_static/scripts/fontawesome.js"
    if script.exists():
        script.write_text("", encoding="utf-8")


def setup(app: Sphinx) -> dict[str, Any]:
    """Register the extension."""
    app.add_config_value("epilab_fingerprint", "", "env")
    app.connect("config-inited", _configure)
    app.connect("builder-inited", _copy_assets)
    app.connect("env-before-read-docs", _run_notebooks)
    app.connect("source-read", _read_chapter)
    app.connect("doctree-read", _leave_maths_as_written)
    app.connect("doctree-read", _keep_punctuation_with_maths)
    app.connect("html-page-context", _drop_thebe, priority=900)
    app.connect("html-page-context", _write_deck_with_page)
    app.connect("build-finished", _empty_icon_script)
    for script in assets.PAGE_SCRIPTS:
        app.add_js_file(script, loading_method="defer")
    for style in assets.PAGE_STYLES:
        app.add_css_file(style, priority=900)
    return {"parallel_read_safe": False, "parallel_write_safe": True}
