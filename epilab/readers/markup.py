"""GraphML and GEXF, read as a stream of tags, in any version and any namespace.

networkx's parsers hold the whole document, and refuse valid files with mixed directions, nested
graphs, hyperedges or an unfamiliar namespace.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from typing import Any

from epilab.progress import bar
from epilab.readers.collector import Collector
from epilab.readers.ends import meaning
from epilab.readers.links import Links
from epilab.readers.options import Options
from epilab.readers.source import check_size

_TIMES = {"start", "end", "startopen", "endopen", "timestamp", "timestamps", "intervals"}


def graphml_links(text: str, options: Options) -> Links:
    """Return the links of a GraphML file. A hyperedge links each pair of its ends."""
    found, graphs = Collector(options), 0
    defaults: list[bool] = []  # whether each graph that is open is directed
    keys: dict[str | None, str] = {}
    values: dict[str, str] = {}  # the default of each attribute that has one
    for opens, tag, element in _tags(text):
        if tag == "graph" and opens:
            graphs += not defaults
            defaults.append(element.get("edgedefault") == "directed")
            if graphs > 1:
                raise ValueError("it holds several graphs. Save one to a file.")
        elif tag == "graph":
            defaults.pop()
        elif opens:
            if tag == "node":
                found.node(_needed(element, "id"))
        elif tag == "key" and element.get("for", "all") in ("edge", "all"):
            by_id = options.weight and "yfiles.type" not in element.attrib  # that is a drawing
            name = element.get("attr.name", element.get("id", "") if by_id else "")
            keys[element.get("id")] = name
            if (value := element.findtext("{*}default")) is not None:
                values[name] = value
        elif tag == "edge":
            data = [(keys.get(item.get("key"), ""), item.text) for item in element]
            ends = _needed(element, "source"), _needed(element, "target")
            default = "true" if defaults and defaults[-1] else "false"
            directed = element.get("directed", default) in ("true", "1")
            if options.weight:
                found.link(*ends, None, _with_defaults(data, values), two_way=not directed)
            else:
                weights = [value for name, value in values.items() if meaning(name) == "weights"]
                found.link(*ends, weights[-1] if weights else None, data, two_way=not directed)
            found.directed |= directed
        elif tag == "hyperedge":
            members = [_needed(end, "node") for end in element.iterfind("{*}endpoint")]
            data = [(keys.get(item.get("key"), ""), item.text) for item in element]
            data = _with_defaults(data, values) if options.weight else []
            for pair in itertools.combinations(members, 2):
                found.link(*pair, None, data, two_way=True)
            found.extras["the grouping of links into hyperedges"] = None
        elif tag == "locator" and not found.names:
            raise ValueError("it points to a graph in another file. Read that file instead.")
        elif tag == "locator":
            found.extras["the parts that are in other files"] = None
    return found.links()


def gexf_links(text: str, options: Options) -> Links:
    """Return the links of a GEXF file."""
    found, default, titles, of_edges = Collector(options), "undirected", {}, False
    found.attributes.defaults["weight"] = "1"
    values: dict[str, str] = {}  # the default of each attribute that has one
    for opens, tag, element in _tags(text):
        if opens and not _TIMES.isdisjoint(element.attrib):
            found.extras["the times"] = None
        if opens and tag == "graph":
            default = element.get("defaultedgetype", default)
        elif opens and tag == "attributes":
            of_edges = element.get("class") == "edge"
        elif not opens and tag == "attribute" and of_edges:
            titles[element.get("id")] = title = element.get("title", "")
            if (value := element.findtext("{*}default")) is not None:
                values[title] = value
        elif opens and tag == "node":
            found.node(_needed(element, "id"), element.get("label"))
        elif not opens and tag == "edge":
            parts = element.iterfind(".//*")
            given = [(part.get("for", part.get("id")), part.get("value")) for part in parts]
            data = [
                (titles.get(key, key), value) for key, value in given if key and value is not None
            ]
            weight = element.get("weight")
            if not options.weight:
                data = [(name, value) for name, value in data if value]
            else:
                unset = {k: v for k, v in values.items() if weight is None or k.lower() != "weight"}
                data = _with_defaults(data, unset)
            ends = _needed(element, "source"), _needed(element, "target")
            directed = element.get("type", default) == "directed"  # and not "mutual"
            found.link(*ends, weight, data, two_way=not directed)
            found.directed |= directed
    return found.links()


def _with_defaults(data: list[tuple[str, Any]], defaults: dict[str, str]) -> list[tuple[str, Any]]:
    """Add to a link's attributes the default of each that it lacks."""
    present = {name for name, _ in data}
    return data + [(name, value) for name, value in defaults.items() if name not in present]


def _needed(element: Any, attribute: str) -> str:
    if (value := element.get(attribute)) is None:
        tag = element.tag.rpartition("}")[2]
        raise ValueError(f"one of its <{tag}> tags has no {attribute}. Add it.")
    return str(value)


def _tags(text: str) -> Iterator[tuple[bool, str, Any]]:
    """Yield whether an element opens or closes, its plain name, and the element itself.

    What is inside an attribute's value is passed over, and finished nodes and edges are let go.
    """
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import ParseError, iterparse

    check_size(len(text), markup=True)
    parents: list[Any] = []
    in_data = 0
    try:
        with bar(len(text), "Reading", "B") as shown:
            for event, element in iterparse(_Stream(text, shown), ("start", "end")):
                opens, tag = event == "start", element.tag.rpartition("}")[2]
                parents.append(element) if opens else parents.pop()
                if tag in ("data", "default"):
                    in_data += 1 if opens else -1
                elif not in_data:
                    yield opens, tag, element
                    if not opens and tag in ("node", "edge") and parents:
                        del parents[-1][:]
    except DefusedXmlException:
        raise ValueError("it defines XML entities, which are unsafe. Remove its DOCTYPE.") from None
    except ParseError as error:
        raise ValueError(f"its XML is damaged ({error}). Mend it, or save it again.") from None


class _Stream:
    """Text that is already decoded, handed over in pieces and without its XML declaration."""

    def __init__(self, text: str, shown: Any) -> None:
        declaration = re.match(r"\s*<\?xml[^>]*>", text)
        self.text, self.shown, self.position = text, shown, declaration.end() if declaration else 0

    def read(self, size: int) -> bytes:
        piece = self.text[self.position : self.position + size]
        self.position += len(piece)
        self.shown.update(len(piece))
        return piece.encode()
