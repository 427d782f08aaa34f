"""Forecasts for a site's sections. Days count from 1970-01-01 UTC."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from fillwatch.analysis.phrase import Phrase
from fillwatch.analysis.records.series import SectionSeries
from fillwatch.analysis.settlement.forecast import checklist, decisions
from fillwatch.analysis.settlement.forecast.backtest import BackTest, back_test
from fillwatch.analysis.settlement.forecast.checklist import Check, Verdict
from fillwatch.analysis.settlement.forecast.method import Method
from fillwatch.analysis.settlement.forecast.methods import Window, run_methods
from fillwatch.analysis.settlement.forecast.plate import Plate, Settings
from fillwatch.analysis.settlement.forecast.recommended import Recommended, recommend
from fillwatch.analysis.settlement.loads import FillLog
from fillwatch.ingest.limits_spec import Limits
from fillwatch.ingest.names import id_key
from fillwatch.ingest.section_spec import SectionSpec
from fillwatch.service.days import noon_of

_UTC = ZoneInfo("UTC")
_OLDEST_READING_DAYS = 31.0


@dataclass(frozen=True)
class Outlook:
    """One plate's forecast under the section's plan, and what follows from it."""

    point: str
    as_of_day: float
    from_day: float  # when the design life starts
    filled: Recommended  # under the fill to design height, with any surcharge left on
    recommended: Recommended  # the same, with the surcharge taken off on `from_day`
    surcharge_m: float  # still to be taken off
    m_per_day: float  # the pace assumed for fill still to be placed
    residual_mm: float
    residual_low_mm: float
    residual_high_mm: float
    limit_mm: float
    purpose: str  # "paving" or "track"
    checklist: tuple[Check, ...]

    @property
    def readiness(self) -> Verdict:
        return checklist.overall(check.verdict for check in self.checklist)

    def release_day(self, cautious: bool = False) -> float | None:
        """The first day from now on which the limit is met; with `cautious`, by the whole band."""
        return decisions.release_day(
            self.filled, self.limit_mm, self.as_of_day, self.surcharge_m, cautious
        )

    def what_if(self, extra_m: float, removal_day: float) -> decisions.SurchargeEffect:
        """With `extra_m` more surcharge (or none), and all of it taken off on `removal_day`."""
        return decisions.surcharge_effect(
            self.filled,
            extra_m,
            self.as_of_day,
            removal_day,
            self.limit_mm,
            self.surcharge_m,
            self.m_per_day,
        )


@dataclass(frozen=True)
class PlateForecast:
    """All that a page, a report or the command shows. A file alone has no `outlook`."""

    point: str
    recommended: Recommended
    methods: Mapping[str, Method]
    back_test: BackTest
    notes: tuple[Phrase, ...]
    outlook: Outlook | None = None


@dataclass(frozen=True)
class Differential:
    """The residual settlement of two neighbouring sections, compared."""

    first: str
    second: str
    distance_m: float
    difference_mm: float | None
    angle_per_mille: float | None
    checks: tuple[Check, ...]  # those for which either section has a limit


def section_outlook(
    spec: SectionSpec, limits: Limits, series: SectionSeries, as_of_day: float
) -> dict[str, Any] | None:
    """A JSON-safe summary for the plate with the most residual settlement.

    `ready` is True only if every plate in use passes its checklist; `readiness` tells "fail" from
    "unknown". None while no plate has enough readings.
    """
    found = _outlooks(spec, limits, series, as_of_day)
    governing = _governing(found)
    if governing is None:
        return None
    readiness = checklist.overall(
        each.readiness if isinstance(each, Outlook) else "unknown" for each in found
    )
    return {
        "point": governing.point,
        "final_mm": round(governing.recommended.final_mm, 1),
        "residual_mm": round(governing.residual_mm, 1),
        "residual_low_mm": round(governing.residual_low_mm, 1),
        "residual_high_mm": round(governing.residual_high_mm, 1),
        "limit_mm": governing.limit_mm,
        "from_day": governing.from_day,
        "release_day": _latest([each.release_day() for each in found if isinstance(each, Outlook)]),
        "ready": readiness == "pass",
        "readiness": readiness,
        "purpose": governing.purpose,
        "is_filling": bool(governing.filled.loads.end_day[-1] > as_of_day),
        "step_limit_mm": limits.values.get("transition_step_mm"),
        "angle_limit_per_mille": limits.values.get("angle_per_mille"),
    }


def section_forecast(
    spec: SectionSpec,
    limits: Limits,
    series: SectionSeries,
    as_of_day: float,
    point: str | None = None,
    window: Window = (None, None),
    from_day: float | None = None,
) -> PlateForecast | Phrase:
    """The full result for `point` or the governing plate, or why there is none.

    `window` overrides the days that the constant-load methods use, and `from_day` the start of the
    design life.
    """
    found = _outlooks(spec, limits, series, as_of_day, point, from_day)
    outlook = _governing(found)
    if outlook is None:
        reasons = [each for each in found if isinstance(each, Phrase)]
        return reasons[0] if reasons else Phrase("The section has no such settlement plate in use.")
    return plate_forecast(outlook.point, outlook.recommended, window, outlook)


def plate_forecast(
    point: str,
    recommended: Recommended,
    window: Window = (None, None),
    outlook: Outlook | None = None,
) -> PlateForecast:
    plate = recommended.plate
    notes = [
        *plate.stages.notes,
        *(_plan_notes(outlook) if outlook else ()),
        Phrase(
            "The final settlement is that after {years:g} years, with creep. It reaches "
            "{reach:.1f} times the record's length past the last reading.",
            years=plate.settings.design_life_years,
            reach=recommended.reach,
        ),
    ]
    methods = run_methods(plate, window)
    return PlateForecast(point, recommended, methods, back_test(plate), tuple(notes), outlook)


def differentials(
    sections: Iterable[tuple[str, float | None, Mapping[str, Any] | None]],
) -> list[Differential]:
    """Neighbours along the line, from each section's id, chainage and stored outlook."""
    placed = [(at_m, name, outlook or {}) for name, at_m, outlook in sections if at_m is not None]
    rows = []
    for (from_m, first, one), (to_m, second, other) in pairwise(
        sorted(placed, key=lambda s: s[:2])
    ):
        step_mm = abs(one["residual_mm"] - other["residual_mm"]) if one and other else None
        angle = step_mm / (to_m - from_m) if step_mm is not None and to_m > from_m else None
        checks = []
        if limits := [each["step_limit_mm"] for each in (one, other) if each.get("step_limit_mm")]:
            checks.append(
                checklist.at_most(Phrase("Step at a transition"), step_mm, min(limits), "mm")
            )
        key = "angle_limit_per_mille"
        if limits := [each[key] for each in (one, other) if each.get(key)]:
            checks.append(checklist.at_most(Phrase("Angle"), angle, min(limits), "‰"))
        rows.append(Differential(first, second, to_m - from_m, step_mm, angle, tuple(checks)))
    return rows


def _latest(days: list[float | None]) -> float | None:
    known = [day for day in days if day is not None]
    return max(known) if len(known) == len(days) else None


def _governing(found: list[Outlook | Phrase]) -> Outlook | None:
    outlooks = [each for each in found if isinstance(each, Outlook)]
    return max(outlooks, key=lambda outlook: outlook.residual_mm, default=None)


def _outlooks(
    spec: SectionSpec,
    limits: Limits,
    series: SectionSeries,
    as_of_day: float,
    point: str | None = None,
    from_day: float | None = None,
) -> list[Outlook | Phrase]:
    if from_day is None:
        from_day = noon_of(spec.opening_on, _UTC) if spec.opening_on else as_of_day
    found: list[Outlook | Phrase] = []
    for name in _plates(spec, series, as_of_day, point):
        forecast = recommend(_plate(spec, limits, series, name))
        if isinstance(forecast, Recommended):
            found.append(
                _outlook(spec, limits, name, forecast, as_of_day, max(from_day, as_of_day))
            )
        else:
            found.append(forecast)
    return found


def _plates(
    spec: SectionSpec, series: SectionSeries, as_of_day: float, wanted: str | None
) -> list[str]:
    """The plate asked for, or else those neither retired nor replaced by one that is read."""
    plates = [point for point in spec.point if point.kind == "plate" and point.id in series.points]
    if wanted is not None:
        return [point.id for point in plates if id_key(point.id) == id_key(wanted)]
    replaced = {id_key(p.replaces) for p in plates if p.replaces and len(series.points[p.id])}
    return [
        point.id
        for point in plates
        if id_key(point.id) not in replaced
        and (point.retired is None or noon_of(point.retired, _UTC) > as_of_day)
    ]


def _plate(spec: SectionSpec, limits: Limits, series: SectionSeries, point: str) -> Plate:
    readings = series.points[point].trusted()
    fill: FillLog = series.fill
    placed_m = float(np.max(fill.height_m, initial=0.0))
    settings = Settings(
        spec.drainage,
        spec.placing_days,
        spec.fill_tolerance_m,
        spec.swelling_ratio,
        limits.values["design_life_years"],
        spec.sc_mm * placed_m / spec.design_height_m if spec.sc_mm and placed_m else None,
    )
    return Plate(readings.day, readings.value, fill, settings)


def _work_left(spec: SectionSpec, forecast: Recommended) -> tuple[float | None, float]:
    """The fill still to be placed (None without a log), and the surcharge to be taken off."""
    if not forecast.plate.stages.is_logged:
        return None, 0.0
    height_m, peak_m = forecast.loads.final_height_m, float(forecast.loads.height_m.max())
    slack_m = forecast.plate.stages.tolerance_m
    finished_m = spec.design_height_m - spec.surcharge_m
    is_unloaded = height_m < peak_m - slack_m and height_m >= finished_m - slack_m
    if peak_m < spec.design_height_m - slack_m and not is_unloaded:
        return spec.design_height_m - height_m, spec.surcharge_m
    left_on_m = min(height_m - finished_m, spec.surcharge_m)
    return 0.0, left_on_m if left_on_m > slack_m else 0.0


def _pace_m_per_day(spec: SectionSpec, forecast: Recommended) -> float:
    """The pace so far, but no faster than the section's lifts allow."""
    loads = forecast.plate.stages.loads
    fastest = spec.planned_lift_m / max(spec.placing_days, spec.min_lift_interval_days)
    top = int(np.argmax(loads.height_m))
    return min(fastest, float(loads.height_m[top] / (loads.end_day[top] - loads.start_day[0])))


def _outlook(
    spec: SectionSpec,
    limits: Limits,
    point: str,
    forecast: Recommended,
    as_of_day: float,
    from_day: float,
) -> Outlook:
    to_place_m, surcharge_m = _work_left(spec, forecast)
    pace, filled = _pace_m_per_day(spec, forecast), forecast
    if to_place_m:
        filled = decisions.with_fill(forecast, spec.design_height_m, as_of_day, to_place_m / pace)
    planned = filled
    if surcharge_m:
        finished_m = filled.loads.final_height_m - surcharge_m
        planned = decisions.with_fill(filled, finished_m, from_day, spec.placing_days)
    band = filled.residual([from_day, as_of_day], surcharge_m)
    limit_mm, purpose = limits.values["residual_settlement_mm"], limits.values["purpose"]
    oldest_days = spec.max_reading_age_days or _OLDEST_READING_DAYS
    checks = [
        checklist.at_most(Phrase("Fill still to be placed"), to_place_m, 0.0, "m"),
        checklist.freshness(forecast.plate, as_of_day, oldest_days),
        checklist.at_most(Phrase("Residual settlement from today"), band.mm[1], limit_mm, "mm"),
    ]
    if purpose == "track":
        checks += checklist.track_checks(filled)
    else:
        checks += checklist.paving_checks(forecast.plate, limits.values["paving_rate_mm_per_month"])
    return Outlook(
        point,
        as_of_day,
        from_day,
        filled,
        planned,
        surcharge_m,
        pace,
        float(band.mm[0]),
        float(band.low_mm[0]),
        float(band.high_mm[0]),
        limit_mm,
        purpose,
        tuple(checks),
    )


def _plan_notes(outlook: Outlook) -> list[Phrase]:
    notes = []
    if len(outlook.filled.loads) > len(outlook.filled.plate.stages.loads):
        notes.append(
            Phrase(
                "The recommended forecast assumes filling to {height:.2f} m at {pace:.3f} m/day. "
                "The other methods are for the fill placed so far.",
                height=outlook.filled.loads.final_height_m,
                pace=outlook.m_per_day,
            )
        )
    if outlook.surcharge_m:
        notes.append(
            Phrase(
                "{m:.2f} m of surcharge is taken off when the design life starts.",
                m=outlook.surcharge_m,
            )
        )
    return notes
