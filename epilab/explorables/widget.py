"""An explorable with a kernel behind it: the page sends a position, and Python sends its frame."""

from __future__ import annotations

import traceback
from typing import TYPE_CHECKING, Any

import anywidget
import traitlets
from IPython.display import display

from epilab.display import asset

if TYPE_CHECKING:
    from epilab.explorables.core import Explorable


class ExplorableWidget(anywidget.AnyWidget):
    """The ipywidget that shows an explorable, with the same script as the static site."""

    _esm = asset("explorable.js") + asset("widget.js")
    _css = asset("figures.css")

    html = traitlets.Unicode().tag(sync=True)
    position = traitlets.List(traitlets.Int()).tag(sync=True, echo_update=False)
    #: ``{"slots": [...]}``, or ``{"error": "..."}`` if the function raised.
    frame = traitlets.Dict().tag(sync=True)

    def __init__(self, explorable: Explorable) -> None:
        super().__init__(html=explorable.html(static=False), position=explorable.start)
        self._explorable = explorable
        self.observe(self._redraw, "position")

    def _redraw(self, change: dict[str, Any]) -> None:
        try:
            self.frame = {"slots": ["".join(s) for s in self._explorable.frame(change["new"])]}
        except Exception as error:  # ipywidgets would only log it, where nobody looks
            self.frame = {"error": "".join(traceback.format_exception_only(error))}

    def show(self, text: str) -> None:
        """Show the widget, with `text` for where widgets are not kept."""
        view = {"model_id": self.model_id, "version_major": 2, "version_minor": 0}
        bundle = {"application/vnd.jupyter.widget-view+json": view, "text/plain": text}
        display(bundle, metadata={"epilab": "explorable"}, raw=True)
