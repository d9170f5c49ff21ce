"""Run the named groups of benchmarks, or all of them, and print a Markdown table."""

import sys

from benchmarks import book, package, populations, reactions, small, waits
from epilab.arguments import one_of

GROUPS = {
    "events": package.events,
    "small": small.speeds,
    "reactions": reactions.speeds,
    "populations": populations.speeds,
    "sweeps": package.sweeps,
    "ibmf": package.ibmf,
    "start-up": package.start_up,
    "reading": package.reading,
    "waits": waits.times,
    "site": book.site,
    "jupyterlab": book.jupyterlab,
}

if __name__ == "__main__":
    try:
        names = [one_of("group", name, GROUPS) for name in sys.argv[1:] or GROUPS]
    except ValueError as error:
        sys.exit(str(error))
    print("| Measure | Result | Target; aim |\n| --- | --- | --- |")
    for name in names:
        for row in GROUPS[name]():
            print(f"| {' | '.join(row)} |", flush=True)
