"""A section's measured and forecast settlement, beside what its design predicts."""

from dataclasses import dataclass
from typing import Any

from fillwatch.service.assessment.model import SectionModel
from fillwatch.service.forecasts import section_outlook

Result = dict[str, Any]


@dataclass(frozen=True)
class PlateComparison:
    point: str
    offset_m: float
    measured_mm: float
    final_mm: float | None  # forecast, under the whole design fill
    residual_mm: float | None  # the part of it that comes in service
    predicted: Result | None  # the point of the piles result at this offset


@dataclass(frozen=True)
class WithTrains:
    """One train run's settlement, added to the settlement under the fill's own weight."""

    run: Result
    in_all_mm: float | None
    in_service_mm: float | None


def compare_plates(model: SectionModel, piles: Result | None) -> list[PlateComparison]:
    """The plates in use, across the section."""
    predicted = {point["offset_m"]: point for point in piles["points"]} if piles else {}
    plates = []
    for point, series in model.readings("plate"):
        if model.retired_day(point) is None:
            alone = model.spec.model_copy(update={"point": (point,)})
            outlook = section_outlook(alone, model.limits, model.series, model.as_of_day) or {}
            forecast = outlook.get("final_mm"), outlook.get("residual_mm")
            measured = point.id, point.offset_m, float(series.value[-1])
            plates.append(PlateComparison(*measured, *forecast, predicted.get(point.offset_m)))
    return sorted(plates, key=lambda plate: plate.offset_m)


def with_trains(plate: PlateComparison | None, trains: Result) -> list[WithTrains]:
    """A run that is out of its model's range, or did not converge, gets no sum."""

    def total(under_fill_mm: float | None, run: Result) -> float | None:
        is_sound = run["in_range"] and run["converged"]
        return (
            under_fill_mm + run["settlement_mm"] if is_sound and under_fill_mm is not None else None
        )

    final_mm, residual_mm = (plate.final_mm, plate.residual_mm) if plate else (None, None)
    return [
        WithTrains(run, total(final_mm, run), total(residual_mm, run)) for run in trains["results"]
    ]
