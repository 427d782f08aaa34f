"""The recommended forecast: the middle of the likely curves, with a 90 % band."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from fillwatch.analysis.arrays import Floats
from fillwatch.analysis.phrase import Phrase
from fillwatch.analysis.settlement.forecast.constants import CHOSEN, Constants
from fillwatch.analysis.settlement.forecast.grounds import possible_laws
from fillwatch.analysis.settlement.forecast.modes import Modes, simplified
from fillwatch.analysis.settlement.forecast.plate import Plate
from fillwatch.analysis.settlement.forecast.weighing import Curves, weigh_grounds
from fillwatch.analysis.settlement.loads import LoadHistory

READINGS_TO_FORECAST = 5


@dataclass(frozen=True)
class Band:
    """A forecast for each day asked for. Nine values in ten should fall from low to high."""

    mm: Floats
    low_mm: Floats
    high_mm: Floats


@dataclass(frozen=True)
class Recommended:
    plate: Plate
    loads: LoadHistory
    modes: Modes
    curves: Curves
    constants: Constants

    def at(self, days: ArrayLike) -> Band:
        """What the plate will read. The band includes the survey's scatter."""
        days = np.atleast_1d(np.asarray(days, dtype=float))
        curves = self.curves
        ahead = np.append(curves.day[-1], np.maximum(days, curves.day[-1]))
        settled_mm = curves.combine(self.modes.settlement(ahead))
        rise_mm, below_mm, above_mm = self._spread(settled_mm[:, 1:] - settled_mm[:, :1], ahead[1:])
        mm = np.interp(days, curves.day, curves.smooth_mm) + rise_mm
        scatter_mm = self.constants.band_scatter * curves.scatter_mm
        return Band(mm, mm - np.hypot(below_mm, scatter_mm), mm + np.hypot(above_mm, scatter_mm))

    def residual(self, from_days: ArrayLike, removed_m: float = 0.0) -> Band:
        """Settlement over the design life from each day, with `removed_m` of surcharge taken off
        on that day. Rebound never offsets it."""
        days = np.atleast_1d(np.asarray(from_days, dtype=float))
        life_days = self.plate.settings.life_days
        each_mm = self.curves.combine(self.modes.residual(days, life_days, removed_m))
        mm, below_mm, above_mm = self._spread(each_mm, days + life_days)
        return Band(mm, np.maximum(mm - below_mm, 0), mm + above_mm)

    @property
    def final_day(self) -> float:
        """One design life after the last reading or, if later, the last planned load."""
        start_day = max(self.plate.last_day, float(self.loads.end_day[-1]))
        return start_day + self.plate.settings.life_days

    @property
    def final_mm(self) -> float:
        """The reading on `final_day`. Creep never ends, so there is no asymptote to give."""
        return float(self.at(self.final_day).mm[0])

    @property
    def reach(self) -> float:
        """How many times the record's own length `final_day` lies beyond its end."""
        return (self.final_day - self.plate.last_day) / self.plate.readings.span_days

    def under(self, loads: LoadHistory) -> "Recommended":
        """The same ground under another plan, which must begin with the loads placed so far."""
        modes = replace(self.modes, loads=simplified(loads, self.plate.last_day))
        return replace(self, loads=loads, modes=modes)

    def _spread(self, each_mm: Floats, days: Floats) -> tuple[Floats, Floats, Floats]:
        """The middle of the curves, and the band's reach below and above it."""
        constants, readings = self.constants, self.plate.readings
        ordered, count = np.sort(each_mm, axis=0), len(each_mm)
        mm = ordered[count // 4 : -count // 4].mean(axis=0)
        low_mm, high_mm = ordered[: count // 8].mean(axis=0), ordered[-count // 8 :].mean(axis=0)
        horizon = np.log1p(np.maximum(days - self.curves.day[-1], 0) / readings.span_days)
        share = constants.band_share + constants.band_growth * horizon
        drift_mm = constants.band_drift * np.ptp(readings.mm) * np.sqrt(horizon)
        below = (constants.band_curves * (mm - low_mm), np.abs(mm) * -np.expm1(-share), drift_mm)
        above = (constants.band_curves * (high_mm - mm), np.abs(mm) * np.expm1(share), drift_mm)
        return mm, np.linalg.norm(below, axis=0), np.linalg.norm(above, axis=0)


def recommend(plate: Plate, constants: Constants = CHOSEN) -> Recommended | Phrase:
    """The forecast, or why there is none yet."""
    count = len(plate.day)
    if count and len(plate.fill.day) and (plate.fill.height_m > 0).any():
        count = int((plate.day >= _first_load_day(plate)).sum())
    if count < READINGS_TO_FORECAST:
        return Phrase(
            "A forecast needs {needed} readings under load; there are {count}.",
            needed=READINGS_TO_FORECAST,
            count=count,
        )
    loads = plate.stages.loads
    laws = possible_laws(loads, plate.last_day, constants)
    modes = Modes(simplified(loads, plate.last_day), laws, plate.settings.swelling_ratio)
    curves = weigh_grounds(plate.readings, modes, constants)
    return Recommended(plate, loads, modes, curves, constants)


def _first_load_day(plate: Plate) -> float:
    if plate.stages.is_logged:
        return float(plate.stages.loads.start_day[0])
    is_planned = (plate.fill.height_m > plate.settings.fill_tolerance_m).any()
    return np.inf if is_planned else -np.inf
