"""The staged settlement-rate model, S(t) = [(m − 1)·P(t)/P0 + U(t)]·Sc."""

import numpy as np

from fillwatch.analysis.arrays import Floats
from fillwatch.analysis.settlement.loads import Ramps


class PendingLoad:
    """The load not yet consolidated, ∫exp(−β(t − τ)) dP(τ), at fixed days and for any β.

    It is carried from each change of loading rate to the next, so a day costs one exponential
    however many lifts precede it, and none of them can overflow.
    """

    def __init__(self, ramps: Ramps, days: Floats) -> None:
        # Segment 0 is the time before the first lift; ramps and rests alternate after it.
        knots = np.column_stack((ramps.start_day, ramps.end_day)).ravel()
        self._rate = np.zeros(len(knots) + 1)
        self._rate[1::2] = ramps.size / (ramps.end_day - ramps.start_day)
        self._duration = np.maximum(np.diff(knots), 0)
        self._segment = np.searchsorted(knots, days, side="right")
        self._age = np.maximum(days - knots[np.maximum(self._segment - 1, 0)], 0)
        self._rate_on_day = self._rate[self._segment]

    def __call__(self, beta_per_day: Floats) -> Floats:
        """One row for each β."""
        beta = beta_per_day[None, :]
        lost = -np.expm1(-self._duration[:, None] * beta)
        added, kept = lost * self._rate[1:-1, None] / beta, 1 - lost
        at_knot = np.zeros((len(self._rate), len(beta_per_day)))
        for number in range(len(self._duration)):
            at_knot[number + 2] = at_knot[number + 1] * kept[number] + added[number]
        begun = at_knot[self._segment]
        steady = self._rate_on_day[:, None] / beta
        pending: Floats = begun + (begun - steady) * np.expm1(-self._age[:, None] * beta)
        return pending.T


def degree_of_consolidation(
    ramps: Ramps, days: Floats, alpha: float, beta_per_day: float
) -> Floats:
    """U(t), measured against the whole load of `ramps`."""
    pending = PendingLoad(ramps, days)(np.array([beta_per_day]))[0]
    degree: Floats = (ramps.total_at(days) - alpha * pending) / ramps.size.sum()
    return degree
