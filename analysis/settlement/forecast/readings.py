"""Readings averaged down to a bounded number, and their scatter."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fillwatch.analysis.arrays import Floats
from fillwatch.analysis.settlement.scatter import FINEST_SCATTER_MM


@dataclass(frozen=True)
class Readings:
    """Each is the mean of `count` neighbours."""

    day: Floats
    mm: Floats
    count: Floats

    @classmethod
    def of(cls, day: Floats, mm: Floats, most: int) -> "Readings":
        readings = cls(day, mm, np.ones(len(day)))
        if len(day) <= most:
            return readings
        # The first and the last stay as they are, so the record keeps its span.
        return readings.averaged(np.linspace(day[1], day[-1], most - 1))

    def averaged(self, edge_days: Floats) -> "Readings":
        """One mean for each span between edges that holds a reading."""
        starts = np.unique(np.append(0, np.searchsorted(self.day, edge_days)))
        starts = starts[starts < len(self.day)]
        count = np.diff(starts, append=len(self.day)).astype(float)
        day, mm = (np.add.reduceat(values, starts) / count for values in (self.day, self.mm))
        return Readings(day, mm, count)

    def since(self, day: float) -> "Readings":
        first = np.searchsorted(self.day, day)
        return Readings(self.day[first:], self.mm[first:], self.count[first:])

    @property
    def span_days(self) -> float:
        return float(self.day[-1] - self.day[0]) if len(self.day) else 0.0

    @cached_property
    def off_line_mm(self) -> Floats:
        """How far each inner reading is off the line through its neighbours, as one's scatter."""
        day, mm = self.day, self.mm
        share = (day[1:-1] - day[:-2]) / (day[2:] - day[:-2])
        off_mm = mm[1:-1] - (1 - share) * mm[:-2] - share * mm[2:]
        scaled: Floats = off_mm / np.sqrt(1 + share**2 + (1 - share) ** 2)
        return scaled

    @cached_property
    def scatter_mm(self) -> float:
        """The standard deviation of a reading, from the later half, where lifts disturb least."""
        off_mm = np.abs(self.off_line_mm)
        off_mm = np.sort(off_mm[-max(len(off_mm) // 2, 12) :])
        if len(off_mm) == 0:
            return FINEST_SCATTER_MM
        # A trimmed mean: a median is zero for readings rounded to whole millimetres.
        kept = off_mm[: int(np.ceil(0.85 * len(off_mm)))]
        return max(float(kept.mean()) / 0.606, FINEST_SCATTER_MM)
