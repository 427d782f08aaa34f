"""One table's readings and fill records."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fillwatch.analysis.arrays import Flags, Floats, Ints
from fillwatch.analysis.phrase import Phrase
from fillwatch.ingest.names import id_key
from fillwatch.ingest.parsed import AmbiguousFileError
from fillwatch.ingest.reading import ids as naming
from fillwatch.ingest.reading.amounts import Measure, amounts, measures_of
from fillwatch.ingest.reading.cells import Codes
from fillwatch.ingest.reading.context import Context
from fillwatch.ingest.reading.dating import NO_TIME, Dated, record_rows
from fillwatch.ingest.reading.events import events_in
from fillwatch.ingest.reading.owners import Owner
from fillwatch.ingest.reading.roles import FILL_ROLES, READING_ROLES
from fillwatch.ingest.reading.sources import (
    Source,
    carried_down,
    choose_sources,
    cross_checked,
    with_role,
)

BASES = ("total", "increment", "level")
KINDS = ("", "plate", "toe", "piezometer")
UNSTATED, DOWN_POSITIVE, DOWN_NEGATIVE, NOT_SETTLEMENT = range(4)
_MAX_MOVEMENT_MM = 50_000
_MAX_PRESSURE_KPA = 10_000
_MAX_LEVEL_MM = 9_000_000
_FILL_RANGE_M = {"total": (-0.5, 100.0), "increment": (-15.0, 15.0), "level": (-500.0, 9000.0)}
_THICKEST_LIFT_M = 0.6
Piece = dict[str, NDArray[Any]]  # some records, a column for each key


@dataclass
class Records:
    points: naming.Names = field(default_factory=naming.Names)
    sections: naming.Names = field(default_factory=naming.Names)
    readings: list[Piece] = field(default_factory=list)
    fill: list[Piece] = field(default_factory=list)


@dataclass
class TableReader:
    dated: Dated
    number: int  # of the table in its file
    owner: Owner
    records: Records
    context: Context

    def __post_init__(self) -> None:
        self.table = self.dated.table

    def read(self) -> None:
        measures = measures_of(self.table, self.context)
        has_number, has_text = (np.zeros(len(self.table.body), dtype=bool) for _ in range(2))
        groups: dict[str, list[Measure]] = {}
        for measure in measures:
            has_number |= measure.numbers.present
            has_text |= measure.numbers.present | measure.numbers.unreadable
            groups.setdefault(id_key(measure.column.label.name), []).append(measure)
        rows = record_rows(self.dated, has_number, has_text, self.context)
        if not self.table.has_gaps:
            self._reject(rows & ~has_text, Phrase("The row has a date and no value."))
        if (rows & has_text).any():
            for group in groups.values():
                self._read_group(group, rows & has_text)

    def _reject(self, rows: Flags, reason: Phrase) -> None:
        self.context.reject(self.table.body, rows, reason)

    def _read_group(self, group: list[Measure], rows: Flags) -> None:
        name = group[0].column.label.name
        points = naming.written_points(self.table, name, self.owner, self.context)
        gauges = [measure for measure in group if measure.role in READING_ROLES]
        fills = [measure for measure in group if measure.role in FILL_ROLES]
        plate_level_mm = np.full(len(rows), np.nan)
        if (own := rows & _any_text(gauges, len(rows))).any():
            roles = {measure.role.removesuffix("_increment") for measure in gauges}
            kind = (
                "toe"
                if roles == {"lateral"}
                else "piezometer"
                if roles == {"pore_pressure"}
                else "plate"
            )
            points = points or naming.points_by_section(self.table, self.owner, kind, self.context)
            ids = self.records.points.coded(*points)
            self._reject(own & (ids < 0), Phrase("The row names no point. Add its id."))
            self._read_gauges(gauges, ids, own & (ids >= 0))
            if with_role(fills, "ground_level"):
                plate_level_mm = self._plate_level_mm(gauges, ids, own & (ids >= 0))
        if (own := rows & _any_text(fills, len(rows))).any():
            sections = naming.sections_of_fill(self.table, name, self.owner, points, self.context)
            ids = self.records.sections.coded(*sections)
            self._reject(own & (ids < 0), Phrase("The row names no section. Add its id."))
            for source in choose_sources(fills, ["fill"], ids, own & (ids >= 0)):
                self._add_fill(source, ids, plate_level_mm, points[1] if points else None)

    def _mm(self, measure: Measure, rows: Flags) -> Floats:
        return amounts(measure, rows, self.table, self.context).value

    def _read_gauges(self, gauges: Sequence[Measure], ids: Codes, rows: Flags) -> None:
        gauges = cross_checked(gauges, ids, rows, self.context)
        sources = list(choose_sources(gauges, ["plate", "toe", "piezometer", ""], ids, rows))
        for source in self._one_kind_a_point(sources, ids):
            self._add_readings(source, gauges, ids)

    def _known_kinds(self, ids: Codes) -> NDArray[np.int8]:
        known = (self.context.site.points.get(key) for key in self.records.points.codes)
        kinds = [KINDS.index(point.kind) if point else 0 for point in known]
        return np.array([*kinds, 0], dtype=np.int8)[ids]

    def _one_kind_a_point(self, sources: list[Source], ids: Codes) -> list[Source]:
        """A point measures one thing: what the site says, or else the first that it has."""
        if len({source.kind for source in sources}) < 2:
            return sources
        chosen = np.full(len(self.records.points.names) + 1, -1, dtype=np.int8)
        known = self._known_kinds(ids)
        has_value = [source.rows & source.measure.numbers.present for source in sources]
        for only_known in (False, True):
            for source, rows in reversed(list(zip(sources, has_value, strict=True))):
                code = KINDS.index(source.kind)
                chosen[ids[rows & (known == code) if only_known else rows]] = code
        kept = []
        for source, rows in zip(sources, has_value, strict=True):
            own = np.isin(chosen[ids], [KINDS.index(source.kind), -1])
            if (rows & ~own).any():
                self.context.note(
                    Phrase(
                        '"{header}" was not read for points that measure something else. Give it '
                        'a point of its own, like --column "{header}={role}@ID".',
                        header=source.measure.header,
                        role=source.measure.role,
                    )
                )
            kept.append(Source(source.measure, source.kind, source.rows & own))
        return kept

    def _below_rod_top(
        self, top_mm: Floats, gauges: Sequence[Measure], ids: Codes
    ) -> Floats | None:
        length = with_role(gauges, "rod_length")
        if length is None:
            return None
        rows = ~np.isnan(top_mm)
        length_mm = carried_down(self._mm(length, rows), ids, self.dated.times.microseconds)
        self._reject(rows & np.isnan(length_mm), Phrase("The row has no rod length. Add it."))
        return np.where(length.numbers.unreadable, np.nan, top_mm - length_mm)

    def _plate_level_mm(self, gauges: Sequence[Measure], ids: Codes, rows: Flags) -> Floats:
        if plate := with_role(gauges, "plate_level"):
            return self._mm(plate, rows & plate.numbers.present)
        top = with_role(gauges, "rod_top")
        level = (
            self._below_rod_top(self._mm(top, rows & top.numbers.present), gauges, ids)
            if top
            else None
        )
        return np.full(len(rows), np.nan) if level is None else level

    def _add_readings(self, source: Source, gauges: Sequence[Measure], ids: Codes) -> None:
        found = amounts(source.measure, source.rows, self.table, self.context)
        value, basis, sign = found.value, source.basis, self._sign(source)
        if source.measure.role in ("rod_top", "level"):
            below = self._below_rod_top(value, gauges, ids)
            value = value if below is None else below
        else:
            below = None
        initial = with_role(gauges, "initial_level")
        if basis == "level" and initial and below is None:
            rows = ~np.isnan(value)
            first = carried_down(self._mm(initial, rows), ids, self.dated.times.microseconds)
            if not np.isnan(first[rows]).any():
                value, basis = first - value, "total"
        kinds = np.where(
            found.is_pressure, np.int8(KINDS.index("piezometer")), np.int8(KINDS.index(source.kind))
        )
        known = self._known_kinds(ids)
        in_mm = ~np.isnan(value) & (kinds == 0) & (known == KINDS.index("piezometer"))
        self._reject(in_mm, Phrase("The point is a piezometer, and the value is not in kPa."))
        largest = _MAX_LEVEL_MM if basis == "level" else _MAX_MOVEMENT_MM
        absurd = np.abs(value) > np.where(found.is_pressure, _MAX_PRESSURE_KPA, largest)
        self._reject(absurd, _out_of_range(source.measure))
        is_plate = np.where(kinds == 0, known, kinds) <= KINDS.index("plate")
        piece = {
            "kind": kinds,
            "event": self._events,
            "sign": np.where(is_plate, np.int8(sign), np.int8(NOT_SETTLEMENT)),
        }
        keep = ~np.isnan(value) & ~in_mm & ~absurd
        self.records.readings.append(self._piece(piece, ids, value, basis, keep))

    def _sign(self, source: Source) -> int:
        if source.basis == "level":
            return NOT_SETTLEMENT
        said = [
            self.context.options.down_negative,
            source.measure.column.label.down_negative,
            self.table.title.down_negative,
        ]
        down_negative = next((given for given in said if given is not None), None)
        return (
            UNSTATED if down_negative is None else DOWN_NEGATIVE if down_negative else DOWN_POSITIVE
        )

    @cached_property
    def _events(self) -> NDArray[np.int8]:
        remarks = self.table.keys.get("remark")
        return (
            events_in(remarks.cells) if remarks else np.zeros(len(self.table.body), dtype=np.int8)
        )

    def _add_fill(self, source: Source, ids: Codes, plate_mm: Floats, points: Codes | None) -> None:
        metres, basis = self._mm(source.measure, source.rows) / 1000, source.basis
        if basis == "level" and not np.isnan(plate_mm).all():
            lacking = ~np.isnan(metres) & np.isnan(plate_mm)
            self._reject(
                lacking, Phrase("The fill's thickness needs the plate's level in this row.")
            )
            metres, basis = metres - plate_mm / 1000, "total"
        low, high = _FILL_RANGE_M[basis]
        absurd = (metres < low) | (metres > high)
        self._reject(absurd, _out_of_range(source.measure))
        keep = ~np.isnan(metres) & ~absurd
        self._refuse_unclear_thickness(source.measure, metres[keep], ids[keep])
        if points is not None and points.any():
            keep &= _thickest_of_round(metres, ids, points, self.dated.times.microseconds, keep)
        started = self.dated.started
        piece = {"started": np.full(len(keep), NO_TIME) if started is None else started}
        self.records.fill.append(self._piece(piece, ids, metres, basis, keep))

    def _refuse_unclear_thickness(self, measure: Measure, metres: Floats, ids: Codes) -> None:
        """Sites write "thickness" for the whole fill and for one lift."""
        label = measure.column.label
        is_open = measure.role == "height" and label.rank == 2 and len(self.table.measures) == 1
        if (
            not is_open
            or not len(metres)
            or not 0 < metres.min() <= metres.max() <= _THICKEST_LIFT_M
        ):
            return
        order = np.argsort(ids, kind="stable")
        rises = np.diff(metres[order])[np.diff(ids[order]) == 0]
        if not len(rises) or (np.abs(rises) < 0.1).any() or abs(np.sign(rises).sum()) < len(rises):
            raise AmbiguousFileError(
                Phrase(
                    '"{header}" may be each lift or the whole fill. Add --column "{header}=lift" '
                    'or --column "{header}=height".',
                    header=label.text,
                ),
                "columns",
            )

    def _piece(self, own: Piece, ids: Codes, value: Floats, basis: str, keep: Flags) -> Piece:
        times = self.dated.times
        piece = own | {
            "id": ids,
            "time": times.microseconds,
            "has_clock": times.has_clock,
            "value": value,
            "row": self.table.body.rows,
        }
        if not keep.all():
            piece = {key: column[keep] for key, column in piece.items()}
        count = len(piece["id"])
        return piece | {
            "basis": np.full(count, BASES.index(basis), dtype=np.int8),
            "table": np.full(count, self.number, dtype=np.int32),
        }


def _any_text(measures: Sequence[Measure], count: int) -> Flags:
    found = np.zeros(count, dtype=bool)
    for measure in measures:
        found |= measure.numbers.present | measure.numbers.unreadable
    return found


def _out_of_range(measure: Measure) -> Phrase:
    return Phrase(
        'The value under "{header}" is beyond anything real. Check it and its unit.',
        header=measure.header or measure.role,
    )


def _thickest_of_round(
    metres: Floats, sections: Codes, points: Codes, microseconds: Ints, keep: Flags
) -> Flags:
    """Where each point of a section notes the fill over it, the section has the thickest."""
    rows = np.flatnonzero(keep)
    order = rows[np.lexsort((-metres[rows], microseconds[rows], sections[rows]))]
    is_new = np.ones(len(order), dtype=bool)
    is_new[1:] = (np.diff(microseconds[order]) != 0) | (np.diff(sections[order]) != 0)
    thickest = order[is_new][np.cumsum(is_new) - 1]
    chosen = np.zeros(len(keep), dtype=bool)
    chosen[order] = points[order] == points[thickest]
    return chosen
