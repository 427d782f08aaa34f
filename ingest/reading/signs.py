"""Whether a file writes settlement as negative. Records are always positive down."""

from dataclasses import dataclass

import numpy as np

from fillwatch.analysis.arrays import Floats, Ints
from fillwatch.analysis.phrase import Phrase
from fillwatch.ingest.names import id_key
from fillwatch.ingest.parsed import AmbiguousFileError
from fillwatch.ingest.reading.context import Context, listed
from fillwatch.ingest.reading.pieces import BASES, DOWN_NEGATIVE, DOWN_POSITIVE, UNSTATED, Piece

_SCATTER_MM = 3.0
_CLEAR_MM = 5.0
_STEADY_MM = 1.5  # is clear too, where nearly every step goes the same way
_BEYOND_DOUBT_MM = 10.0
_ROD_STEP_MM = 250.0


@dataclass(frozen=True)
class _Series:
    name: str
    shown: bool | None  # down-negative, by its own course
    size_mm: float
    level_mm: float  # its middle value
    count: int
    is_increments: bool
    remembered: bool | None


def make_down_positive(readings: Piece, names: list[str], context: Context) -> dict[str, bool]:
    """Turn the values where needed. Gives the convention that the file shows, by point."""
    sign, ids = readings["sign"], readings["id"]
    shown = {
        names[code]: stated == DOWN_NEGATIVE
        for stated in (DOWN_POSITIVE, DOWN_NEGATIVE)
        for code in np.unique(ids[sign == stated]).tolist()
    }
    turned = sign == DOWN_NEGATIVE
    rows = np.flatnonzero(sign == UNSTATED)
    rows = rows[np.argsort(ids[rows].astype(np.min_scalar_type(len(names))), kind="stable")]
    groups = np.split(rows, np.flatnonzero(np.diff(ids[rows])) + 1) if len(rows) else []
    series = [_series(readings, group, names[ids[group[0]]], context) for group in groups]
    leader = _leader(series)
    for own, group in zip(series, groups, strict=True):
        down_negative, is_shown = _convention(own, leader, context)
        turned[group] = down_negative
        if is_shown:
            shown[own.name] = down_negative
    if turned.any():
        readings["value"] = np.where(turned, -readings["value"], readings["value"])
        context.note(
            Phrase(
                "Settlement is written as negative for {points}, so its sign was turned. "
                "If that is heave, add --down-positive.",
                points=listed(names[code] for code in np.unique(ids[turned]).tolist()),
            )
        )
    return shown


def _series(readings: Piece, rows: Ints, name: str, context: Context) -> _Series:
    rows = rows[np.argsort(readings["time"][rows], kind="stable")]
    is_step = readings["basis"][rows] == BASES.index("increment")
    values = readings["value"][rows if is_step.all() else rows[~is_step]]
    course = np.cumsum(values) if is_step.all() else _without_rod_steps(values)
    known = context.site.points.get(id_key(name))
    shown = True if _sinks(-course) else False if _sinks(course) else None
    return _Series(
        name,
        shown,
        float(np.abs(course).max()),
        float(np.median(course)),
        len(course),
        bool(is_step.all()),
        known.down_negative if known else None,
    )


def _without_rod_steps(values: Floats) -> Floats:
    steps = np.diff(values)
    is_rod = np.abs(steps) > _ROD_STEP_MM
    if not is_rod.any() or is_rod.mean() >= 0.5:
        return values
    return np.cumsum(np.concatenate([values[:1], np.where(is_rod, 0, steps)]))


def _sinks(course: Floats) -> bool:
    """Whether the values are positive and grow, beyond survey scatter."""
    if len(course) < 2 or course.min() < -max(_SCATTER_MM, 0.1 * course.max()):
        return False
    growth = course[-1] - course[0]
    if len(course) > 3 and np.median(course[1:]) <= 0:  # one stray value is no course
        return False
    is_steady = len(course) > 3 and growth >= 0.8 * np.abs(np.diff(course)).sum()
    return bool(growth > 0 and course[-1] >= (_STEADY_MM if is_steady else _CLEAR_MM))


def _leader(series: list[_Series]) -> _Series | None:
    """What sets the convention of a file: its largest mover, or a round of points that agree."""
    clear = [own for own in series if own.shown is not None]
    if clear:
        return max(clear, key=lambda own: own.size_mm)
    moved = [own for own in series if abs(own.level_mm) >= _CLEAR_MM]
    negative = sum(own.level_mm < 0 for own in moved)
    if len(moved) < 3 or 0.2 * len(moved) < negative < 0.8 * len(moved):
        return None
    return _Series("", negative > len(moved) / 2, 0.0, 0.0, 0, False, None)


def _convention(own: _Series, leader: _Series | None, context: Context) -> tuple[bool, bool]:
    """Whether it is down-negative, and whether this file shows that."""
    shown = own.shown
    if leader and shown != leader.shown and own.size_mm < leader.size_mm / 3:
        shown = None  # a little heave beside much settlement
    if own.remembered is None:
        if shown is not None or leader:
            return bool(leader.shown if shown is None and leader else shown), True
        if own.level_mm <= -_BEYOND_DOUBT_MM:
            raise _unclear(own)
        return False, False
    if shown in (None, own.remembered) or own.count < 3 or own.size_mm < _BEYOND_DOUBT_MM:
        if own.level_mm * (1 if own.remembered else -1) >= _BEYOND_DOUBT_MM:
            context.note(
                Phrase(
                    "With the sign of its earlier files, {point} has risen. If it has settled, "
                    "withdraw this file and give --down-negative or --down-positive.",
                    point=own.name,
                )
            )
        return own.remembered, False
    if own.is_increments:
        raise _unclear(own)
    return bool(shown), True


def _unclear(own: _Series) -> AmbiguousFileError:
    return AmbiguousFileError(
        Phrase(
            "the sign of {point} may mean settlement or heave, and the file doesn't show which. "
            "Add --down-negative if settlement is written as negative, or else --down-positive.",
            point=own.name,
        ),
        "down_negative",
    )
