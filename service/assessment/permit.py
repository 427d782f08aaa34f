"""How much may be placed now, and if not the planned lift, from when."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fillwatch.analysis.phrase import Phrase
from fillwatch.analysis.settlement.loads import ROUNDING_M
from fillwatch.analysis.settlement.rate_fit import READINGS_TO_TRUST
from fillwatch.analysis.stability.cautious_beta import BetaTrack, held_through_silence
from fillwatch.service.assessment.model import SectionModel


@dataclass(frozen=True)
class Permit:
    """The working, from β to q_n. What it allows is still subject to the verdict."""

    beta_per_day: float
    beta_source: Phrase
    pc_kpa: float
    cu_kpa: float
    bearing_height_m: float
    slip_height_m: float | None
    height_m: float
    left_to_build_m: float
    planned_lift_m: float
    placing_days: float
    fits_from_day: float | None  # when the planned lift fits; None if it never does

    @property
    def governed_by(self) -> Literal["bearing", "slip_circle"]:
        return "slip_circle" if self.critical_height_m < self.bearing_height_m else "bearing"

    @property
    def critical_height_m(self) -> float:
        if self.slip_height_m is None:
            return self.bearing_height_m
        return min(self.bearing_height_m, self.slip_height_m)

    @property
    def remaining_height_m(self) -> float:
        return self.critical_height_m - self.height_m

    @property
    def rate_m_per_day(self) -> float:
        return max(self.remaining_height_m, 0.0) / self.placing_days

    @property
    def lift_m(self) -> float:
        return min(max(self.remaining_height_m, 0.0), self.left_to_build_m)

    @property
    def planned_lift_fits(self) -> bool:
        return self.planned_lift_m <= self.remaining_height_m + ROUNDING_M


def permit_of(model: SectionModel) -> Permit | None:
    """None without soil strengths or without a fill log."""
    spec, capacity, day = model.spec, model.capacity, model.as_of_day
    if capacity is None or len(model.series.fill.day) == 0:
        return None
    beta = float(model.credited_beta.beta_per_day[-1])
    consolidated_m = capacity.consolidated_m(np.array([day]), np.array([beta]))
    height_m = model.history.final_height_m
    left_m = spec.design_height_m - height_m if model.completed_day is None else 0.0
    planned_m = min(spec.planned_lift_m, left_m)
    slip_height_m = capacity.slip_height_m(day, beta)
    return Permit(
        beta_per_day=beta,
        beta_source=_beta_source(model, beta),
        pc_kpa=float(capacity.foundation.pc_kpa(consolidated_m)[0]),
        cu_kpa=float(capacity.foundation.cu_kpa(consolidated_m)[0]),
        bearing_height_m=float(capacity.foundation.critical_height_m(consolidated_m)[0]),
        slip_height_m=slip_height_m if np.isfinite(slip_height_m) else None,
        height_m=height_m,
        left_to_build_m=left_m,
        planned_lift_m=planned_m,
        placing_days=spec.placing_days,
        fits_from_day=capacity.first_day_carrying(height_m + planned_m, beta, day),
    )


def _setting(tracks: dict[str, BetaTrack], beta_per_day: float) -> str | None:
    latest = {name: track.at(np.array([np.inf]))[0] for name, track in tracks.items()}
    return next((name for name, beta in latest.items() if beta == beta_per_day), None)


def _beta_source(model: SectionModel, beta: float) -> Phrase:
    if model.spec.design_beta_per_day() is None:
        return Phrase("No strength gain is credited: the section has no design β.")
    if gauge := _setting(model.piezometer_betas, beta):
        return Phrase(
            "Strength gain is held to β = {beta:.3g}/day by piezometer {point}.",
            beta=beta,
            point=gauge,
        )
    with_retired = {name: held_through_silence(t) for name, t in model.plate_betas.items()}
    plate = _setting(model.plate_betas, beta) or _setting(with_retired, beta)
    if plate and beta == 0:
        return Phrase(
            "No strength gain is credited yet: plate {point} doesn't show how fast the ground "
            "drains. Readings through a rest from filling will.",
            point=plate,
        )
    if plate:
        return Phrase(
            "Strength gain uses β = {beta:.3g}/day, the low end of what plate {point} shows.",
            beta=beta,
            point=plate,
        )
    if beta > 0:
        return Phrase("Strength gain uses the design β = {beta:.3g}/day.", beta=beta)
    return Phrase(
        "No strength gain is credited until a plate has {count} readings under load.",
        count=READINGS_TO_TRUST,
    )
