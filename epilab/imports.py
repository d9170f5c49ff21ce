"""A record of the modules that a notebook uses, by which the build knows when to rerun it.

The record is a file that the environment names, so any process that the notebook starts adds to it.
"""

from __future__ import annotations

import os
import sys

RECORD_VARIABLE = "EPILAB_IMPORTS"


class _Recorder:
    """Python asks this about every import first. It notes ours, and leaves them to the others."""

    def __init__(self, path: str) -> None:
        self.path = path

    def find_spec(self, name: str, *_: object) -> None:
        if name.partition(".")[0] == "epilab":
            with open(self.path, "a", encoding="utf-8") as record:
                print(name, file=record)


def record_if_asked() -> None:
    """Note the modules that are imported already, and each that is imported from now on."""
    path = os.environ.get(RECORD_VARIABLE)
    if not path:
        return
    recorder = _Recorder(path)
    for name in list(sys.modules):
        recorder.find_spec(name)
    sys.meta_path.insert(0, recorder)
