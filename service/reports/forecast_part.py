"""A section's report: the forecast, residual settlement and the checklist."""

import logging
from collections.abc import Iterator, Mapping
from typing import Any

from fillwatch.analysis.phrase import Phrase
from fillwatch.analysis.settlement.forecast.checklist import Check
from fillwatch.analysis.settlement.forecast.method import TITLES
from fillwatch.service.assessment.model import SectionModel
from fillwatch.service.days import date_of
from fillwatch.service.figures.forecast import forecast_figure
from fillwatch.service.forecasts import PlateForecast, section_forecast
from fillwatch.service.language import Language
from fillwatch.service.reports.blocks import (
    Block,
    Cell,
    Facts,
    Heading,
    Marked,
    Paragraph,
    Table,
    figure,
    number,
    span,
)
from fillwatch.service.reports.labels import UNITS
from fillwatch.service.reports.status_table import in_a_row

logger = logging.getLogger(__name__)

METHOD = Phrase(
    "The recommended forecast combines consolidation and creep curves, fitted over the whole "
    "load history. Its band is meant to hold 90 % of outcomes. Residual settlement is what is "
    "still to come over the design life. Asaoka, three-point and the settlement-rate method all "
    "assume one exponential and miss creep, so their agreement is no independent check."
)
_FINDINGS = {
    "pass": Marked(Phrase("Met"), "go"),
    "fail": Marked(Phrase("Not met"), "stop"),
    "unknown": Marked(Phrase("Not known"), "unknown"),
}
_CHECKLISTS = {"paving": Phrase("Conditions for paving"), "track": Phrase("Conditions for track")}
_DECIMALS = {"m": 2, "": 3}


def forecast_of(model: SectionModel) -> PlateForecast | Phrase:
    """A forecast that fails must not keep a stop or a permit from being reported."""
    try:
        return section_forecast(model.spec, model.limits, model.series, model.as_of_day)
    except Exception as error:
        logger.exception("The forecast of section %r failed", model.spec.id)
        return Phrase("The calculation failed ({error}).", error=type(error).__name__)


def _release(day: float | None, model: SectionModel) -> Cell:
    if day is None:
        return Phrase("not foreseeable")
    return Phrase("already") if day <= model.as_of_day + 1e-6 else date_of(day, model.site.zone)


def conclusion(
    model: SectionModel, forecast: PlateForecast | Phrase, summary: Mapping[str, Any] | None
) -> Iterator[Block]:
    """`summary` is the status's outlook, whose readiness and release date cover every plate."""
    if isinstance(forecast, Phrase) or summary is None:
        return
    outlook = forecast.outlook
    band = span(outlook.residual_low_mm, outlook.residual_high_mm, 1)
    yield Facts(
        [
            (Phrase("Forecast final settlement (mm)"), number(forecast.recommended.final_mm, 1)),
            (Phrase("Governing plate"), forecast.point),
            (Phrase("Residual settlement (mm)"), number(outlook.residual_mm, 1)),
            (Phrase("Its 90 % band (mm)"), band),
            (Phrase("Limit of residual settlement (mm)"), outlook.limit_mm),
            (Phrase("Design life counted from"), date_of(outlook.from_day, model.site.zone)),
            (Phrase("Release date: limit met from"), _release(summary["release_day"], model)),
            (_CHECKLISTS[outlook.purpose], _FINDINGS[summary["readiness"]]),
        ]
    )


def forecast_blocks(
    model: SectionModel, forecast: PlateForecast | Phrase, language: Language
) -> Iterator[Block]:
    yield Heading(Phrase("Settlement forecast"))
    if isinstance(forecast, Phrase):
        yield Paragraph(forecast)
        return
    caption = Phrase("The forecast for {point}, with its 90 % band", point=forecast.point)
    yield from figure(forecast_figure(forecast, language, model.site.zone), caption)
    yield _methods(forecast)
    back_test = Phrase(
        "The back-test repeats each forecast from earlier readings, and divides its error by the "
        "settlement that was still to come. Smaller is better."
    )
    yield from (Paragraph(note, "note") for note in (back_test, *forecast.notes))
    outlook = forecast.outlook
    yield Heading(_CHECKLISTS[outlook.purpose])
    headers = [Phrase("Condition"), Phrase("Result"), Phrase("Limit"), Phrase("Unit")]
    yield Table([*headers, Phrase("Finding")], [_check(check) for check in outlook.checklist])
    yield Facts(
        [
            (Phrase("Forecast within the limit from"), _release(outlook.release_day(), model)),
            (
                Phrase("Whole band within the limit from"),
                _release(outlook.release_day(True), model),
            ),
        ]
    )
    scope = Phrase(
        "These rows are for {point}, the plate with the most residual settlement. The finding "
        "on the first page covers every plate in use.",
        point=forecast.point,
    )
    yield Paragraph(scope, "note")


def _methods(forecast: PlateForecast) -> Table:
    recommended, errors = forecast.recommended, forecast.back_test.errors
    final = recommended.at(recommended.final_day)
    band = Phrase("90 % band: {band} mm", band=span(final.low_mm[0], final.high_mm[0], 1))
    rows: list[list[Cell]] = [
        [
            TITLES["recommended"],
            number(recommended.final_mm, 1),
            number(errors["recommended"], 2),
            band,
        ]
    ]
    for name, method in forecast.methods.items():
        remarks = [method.reason] if method.reason else list(method.notes)
        remark = in_a_row(remarks) if remarks else None
        rows.append([method.title, number(method.final_mm, 1), number(errors[name], 2), remark])
    headers = [
        Phrase("Forecast method"),
        Phrase("Final settlement (mm)"),
        Phrase("Back-test error"),
    ]
    return Table([*headers, Phrase("Remarks")], rows)


def _check(check: Check) -> list[Cell]:
    return [
        check.label,
        number(check.value, _DECIMALS.get(check.unit, 1)),
        f"{'≥' if check.is_minimum else '≤'} {check.limit:g}",
        UNITS.get(check.unit, check.unit),
        _FINDINGS[check.verdict],
    ]
