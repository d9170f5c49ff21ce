"""Read a list of timed contacts."""

from __future__ import annotations

import os

from epilab.networks.temporal import TemporalNetwork
from epilab.readers.description import Options, describe
from epilab.readers.edges import edge_links
from epilab.readers.source import opened


def read_contacts(path: str | os.PathLike[str], *, format: str, duration: float) -> TemporalNetwork:
    """Read rows of ``t i j``, each a contact that lasts `duration`."""
    with opened(path, None, None) as source:
        found = describe(source, Options(format))
        assert found.table is not None
        links, t = edge_links(found, source.notes), found.table.columns[0]
        return TemporalNetwork.from_indices(t, links.u, links.v, links.labels, duration=duration)
