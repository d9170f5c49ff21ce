"""The search over β for the peak of the fluctuations. Positions are x = log(β/μ)."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from epilab.arguments import Floats
from epilab.experiments.fluctuations import Reading, Susceptibility, Variability
from epilab.experiments.peaks import TOP, Summit, basin, fit_summit, prominent_peaks, top_of_peak
from epilab.networks import components, lambda_max
from epilab.parallel import run_jobs

#: The survey's step, and where it gives up: there an SIR link of mean weight transmits 99
#: times in 100.
STEP = math.log(1.25)
LAST = math.log(100)
#: Peaks closer than this are taken for one peak and noise.
SEPARATION = math.log(1.4)
#: A peak is under a bound if it is below this share of it, which allows for a finite network.
UNDER = 0.8
ZOOMS = 4
#: The number of readings, and the events for each, across the top of the peak.
ROUGH = (8, 250_000)
FINE = (16, 1_000_000)
SURVEY_EVENTS = 200_000
#: With few cases a reading settles long before its events are spent, so each case earns only
#: this share of them.
SHARE_PER_CASE = 1 / 10
#: Keeps logarithms finite where nothing fluctuates.
FLOOR = 1e-9


@dataclass
class Scan:
    """The readings so far, and the steps that add to them."""

    probe: Susceptibility | Variability
    effort: float
    rng: np.random.Generator
    n_jobs: int | None
    progress: bool | None
    readings: dict[float, Reading] = field(default_factory=dict)

    @cached_property
    def radius(self) -> float:
        """Λ_max. No threshold is below μ/Λ_max."""
        return lambda_max(self.probe.network)

    def curve(self) -> tuple[Floats, Floats]:
        """Return the positions read so far, in order, and the value at each."""
        x = sorted(self.readings)
        return np.array(x), np.array([max(self.readings[at].value, FLOOR) for at in x])

    def peaks(self) -> list[int]:
        """Return the index in `curve` of each peak: tallest first, but any under the bound last."""
        x, y = self.curve()
        least = math.log(UNDER / self.radius)
        return sorted(prominent_peaks(x, y, SEPARATION), key=lambda peak: bool(x[peak] <= least))

    def survey(self) -> None:
        """Step up from well below any threshold until the largest component is overrun."""
        start = math.log(0.25 / self.radius)
        reach = int(np.count_nonzero(components(self.probe.network) == 0))
        last = LAST - math.log(self.probe.network.weights.mean())
        for x in np.arange(start, max(last, start + 1) + STEP, STEP).tolist():
            # The shortest reading shows what a longer one will cost.
            self.readings[x] = self.probe.read(math.exp(x), 0, 1, self.rng)
            self.read([x], SURVEY_EVENTS)
            y = self.curve()[1]
            if self.readings[x].size > self.probe.saturation(reach) and y[-1] < y.max() / 2:
                return

    def confirm(self) -> None:
        """Read the peaks and the valleys between them again, for longer, in case of luck."""
        x, y = self.curve()
        if peaks := self.peaks():
            valleys = [basin(y, peak, peaks).start for peak in sorted(peaks)[1:]]
            self.read(x[peaks + valleys], FINE[1])

    def zoom(self) -> None:
        """Halve the steps beside each peak until its neighbours are near its top."""
        for _ in range(ZOOMS):
            x, y = self.curve()
            self.read(
                [
                    (x[peak] + x[side]) / 2
                    for peak in self.peaks()
                    for side in (peak - 1, peak + 1)
                    if y[side] < TOP * y[peak]
                ],
                ROUGH[1],
            )

    def top(self) -> tuple[float, float]:
        """Return the ends of the top of the tallest peak, or of the curve if it has no peak."""
        (x, y), peaks = self.curve(), self.peaks()
        around = basin(y, peaks[0], peaks) if peaks else slice(None)
        return top_of_peak(x[around], y[around])

    def summit(self) -> Summit:
        """Read across the top of the tallest peak, roughly and then finely, and fit the latter."""
        self.read(np.linspace(*self.top(), ROUGH[0]), ROUGH[1])
        low, high = self.top()
        x = np.linspace(low, high, FINE[0])
        y = np.maximum([reading.value for reading in self.read(x, FINE[1])], FLOOR)
        self.readings = {
            at: reading for at, reading in self.readings.items() if at in x or not low < at < high
        }
        return fit_summit(x, y, self.rng)

    def read(self, positions: Iterable[float], events: float) -> list[Reading]:
        """Take a reading at each position, sized from the readings around it."""
        x, known = [float(at) for at in positions], sorted(self.readings)
        sizes = np.exp(np.interp(x, known, np.log([self.readings[at].size for at in known])))
        jobs = [
            (math.exp(at), self.effort * events * min(1, size * SHARE_PER_CASE), size, stream)
            for at, size, stream in zip(x, sizes.tolist(), self.rng.spawn(len(x)), strict=True)
        ]
        progress = self.progress if len(jobs) == FINE[0] else False
        readings = run_jobs(
            self.probe.read,
            jobs,
            n_jobs=self.n_jobs,
            progress=progress,
            description="Threshold",
            unit="reading",
        )
        self.readings.update(zip(x, readings, strict=True))
        return readings
