"""From a limit checked at each reading to spells of alarm that don't flap."""

from dataclasses import dataclass

import numpy as np

from fillwatch.analysis.arrays import Flags, Floats

QUIET_DAYS = 3.0


@dataclass(frozen=True)
class Spell:
    """A time over a limit. `value` and `limit` are those of its worst reading."""

    began_day: float
    ended_day: float | None
    value: float
    limit: float
    unit: str

    def covers(self, day: float) -> bool:
        return self.began_day <= day and (self.ended_day is None or day < self.ended_day)


def find_spells(
    day: Floats, is_over: Flags, is_calm: Flags, value: Floats, limit: Floats | float, unit: str
) -> list[Spell]:
    """A spell ends at a calm reading, or at one not over the limit after three quiet days."""
    if not is_over.any():
        return []
    limits = np.broadcast_to(limit, day.shape)
    last_over_day = np.maximum.accumulate(np.where(is_over, day, -np.inf))
    overs = np.flatnonzero(is_over)
    clears = np.flatnonzero(~is_over & (is_calm | (day - last_over_day >= QUIET_DAYS - 1e-6)))
    next_clear = np.searchsorted(clears, overs)
    spells = []
    for group in np.split(np.arange(len(overs)), np.flatnonzero(np.diff(next_clear)) + 1):
        readings, clear = overs[group], next_clear[group[0]]
        worst = readings[np.argmax(value[readings] - limits[readings])]
        ended_day = float(day[clears[clear]]) if clear < len(clears) else None
        began_day = float(day[readings[0]])
        spells.append(Spell(began_day, ended_day, float(value[worst]), float(limits[worst]), unit))
    return spells


def outside(warnings: list[Spell], stops: list[Spell]) -> list[Spell]:
    """A warning that begins under a stop adds nothing until that stop has ended."""
    kept = []
    for warning in warnings:
        stop = next((stop for stop in stops if stop.covers(warning.began_day)), None)
        if stop is None:
            kept.append(warning)
        elif stop.ended_day is not None and warning.covers(stop.ended_day + QUIET_DAYS):
            kept.append(
                Spell(stop.ended_day, warning.ended_day, warning.value, warning.limit, warning.unit)
            )
    return kept
