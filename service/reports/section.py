"""A section's settlement assessment."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from zoneinfo import ZoneInfo

from fillwatch.analysis.phrase import Phrase
from fillwatch.db.alerts import list_alerts
from fillwatch.db.database import Database
from fillwatch.db.predictions import prediction_of
from fillwatch.service.assessment.assess import Assessment
from fillwatch.service.assessment.model import SectionModel
from fillwatch.service.days import moment_of, now
from fillwatch.service.figures import section_limits
from fillwatch.service.figures.section import section_figure
from fillwatch.service.language import Language
from fillwatch.service.reports import alert_list, forecast_part, permit_part, prediction_part
from fillwatch.service.reports.alert_list import Listed
from fillwatch.service.reports.basis import PERMIT_METHOD, basis_blocks
from fillwatch.service.reports.blocks import (
    Banner,
    Block,
    Cell,
    Heading,
    Marked,
    Paragraph,
    Table,
    as_logged,
    figure,
    number,
    shortened,
)
from fillwatch.service.reports.ground_part import ground_blocks
from fillwatch.service.reports.labels import POINT_KINDS
from fillwatch.service.reports.page import render_page
from fillwatch.service.reports.standing import inputs_of
from fillwatch.service.sections import assess_now, find_section

_MOST_ROWS = 30


def section_report(
    database: Database, name: str, as_of: datetime | None = None, language: Language = "en"
) -> str:
    at = as_of or now()
    with database.snapshot() as connection:
        section = find_section(connection, name)
        inputs = inputs_of(connection, at, section.id)
        _, assessment = next(assess_now(connection, [section.id], at))
        alerts = alert_list.as_assessed(assessment, list_alerts(connection, section_id=section.id))
        piles = prediction_of(connection, section.id, "piles")
        trains = prediction_of(connection, section.id, "trains")
    decision, model = assessment.decision, assessment.model
    blocks: list[Block] = [
        Paragraph(text) for key in ("name", "note") if (text := section.settings.get(key))
    ]
    blocks.append(Banner(Marked(decision.headline, decision.verdict), decision.reasons))
    listed = _alerts(alert_list.most_urgent_first(alerts), inputs.site.zone)
    if model is None:
        blocks += [*listed, *basis_blocks(inputs, PERMIT_METHOD, _MOST_ROWS)]
    else:
        forecasts = forecast_part.forecasts_of(model)
        blocks += [
            *forecast_part.conclusion(model, forecasts, assessment.status["outlook"]),
            *_observations(assessment, model, language),
            *permit_part.permit_blocks(assessment, model, language),
            *listed,
            *permit_part.fit_blocks(model),
            *forecast_part.forecast_blocks(model, forecasts, language),
            *prediction_part.pile_blocks(piles, model, forecasts.made, language),
            *prediction_part.train_blocks(trains, language),
        ]
        method = [*PERMIT_METHOD, forecast_part.METHOD]
        ground = list(ground_blocks(model.spec))
        blocks += basis_blocks(inputs, method, _MOST_ROWS, ground)
    title = Phrase("Settlement assessment of {section}", section=section.name)
    return render_page(title, inputs.site, at, blocks, language)


def _observations(
    assessment: Assessment, model: SectionModel, language: Language
) -> Iterator[Block]:
    yield Heading(Phrase("Observations"))
    caption = Phrase("Fill and settlement against time")
    yield from figure(section_figure(assessment, language), caption)
    yield _points(model)
    for point in model.spec.point:
        if point.note:
            yield Paragraph(f"{point.id}: {point.note}", "note")
        if point.replaces:
            carried = Phrase(
                "{new} carries on the record of {old}.", new=point.id, old=point.replaces
            )
            yield Paragraph(carried, "note")
        if point.retired and model.retired_day(point) is not None:
            on = point.retired.isoformat()
            retired = Phrase("{point} is out of use from {date}.", point=point.id, date=on)
            yield Paragraph(retired, "note")
    yield from figure(
        section_limits.stability_chart_figure(assessment, language),
        Phrase("Matsuo and Kawamura's stability chart"),
    )
    yield from figure(
        section_limits.pore_pressure_figure(assessment, language),
        Phrase("Excess pore pressure against time"),
    )


def _points(model: SectionModel) -> Table:
    rows: list[list[Cell]] = []
    for name, point in model.points.items():
        series, movement, zone = (
            model.series.points[name],
            model.movements.get(name),
            model.site.zone,
        )
        rates = movement.rate_mm_per_day.tolist() if movement else []
        rows.append(
            [
                *(name, POINT_KINDS[point.kind], number(point.offset_m, 1), len(series)),
                as_logged(moment_of(series.day[-1], zone), zone) if len(series) else None,
                number(series.value[-1] if len(series) else None, 1),
                "kPa" if point.kind == "piezometer" else "mm",
                number(rates[-1] if len(rates) > 1 else None, 1),
            ]
        )
    headers = [
        *(Phrase("Point"), Phrase("Instrument"), Phrase("Offset (m)"), Phrase("Times read")),
        *(Phrase("Last read"), Phrase("Latest value"), Phrase("Unit"), Phrase("Rate (mm/day)")),
    ]
    return Table(headers, rows)


def _alerts(alerts: Sequence[Listed], zone: ZoneInfo) -> Iterator[Block]:
    yield Heading(Phrase("Alerts up to this time"))
    if not alerts:
        yield Paragraph(Phrase("There are none."))
        return
    still_open = sum(alert.ended is None for alert in alerts)
    yield from shortened(alert_list.alert_table(alerts, zone, False), still_open + _MOST_ROWS)
