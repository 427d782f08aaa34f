"""Readings and fill entries, in bulk."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fillwatch.analysis.arrays import Floats
from fillwatch.analysis.records.stated import OWN_LOG, Records, SectionRecords, records_of
from fillwatch.db.database import Connection, execute
from fillwatch.db.packed import Columns, packing, unpacked

_MICROSECONDS_A_DAY = 86_400e6


@dataclass(frozen=True)
class RecordTable:
    name: str
    owner: str  # the column that says whose record it is
    stated: tuple[str, ...]  # two records that agree in these columns are one record
    repeats: str  # the column of source_file

    @property
    def decided(self) -> str:
        """The column of decision."""
        return f"{self.name}_id"

    @property
    def counts(self) -> str:
        """SQL for whether the row `r` counts."""
        return "NOT " + self.latest_is("'correction', 'exclusion', 'withdrawal'")

    def latest_is(self, kinds: str) -> str:
        """SQL for whether the latest decision on the row `r` is of one of these kinds."""
        return f"""EXISTS (SELECT FROM decision d
                           WHERE d.{self.decided} = r.id AND d.kind IN ({kinds})
                             AND d.id = (SELECT max(id) FROM decision
                                         WHERE {self.decided} = d.{self.decided}))"""


_COMMON = ("time", "known_at", "value", "basis")
READINGS = RecordTable("reading", "point_id", ("point_id", *_COMMON, "event"), "repeated_readings")
FILL = RecordTable(
    "fill_entry",
    "section_id",
    ("section_id", "point_id", *_COMMON, "started", "nth"),
    "repeated_fill",
)


def days_of(times: NDArray[Any]) -> Floats:
    """Days since 1970 from datetime64[us]; NaN for NaT."""
    return np.where(np.isnat(times), np.nan, times.view(np.int64) / _MICROSECONDS_A_DAY)


def as_records(columns: Columns) -> Records:
    more = {name: columns[name] for name in columns.keys() & {"basis", "event", "nth"}}
    if "started" in columns:
        more["started_day"] = days_of(columns["started"])
    known_day = days_of(columns["known_at"])
    records = records_of(days_of(columns["time"]), columns["value"], known_day=known_day, **more)
    return records[np.argsort(records["day"], kind="stable")]


def load_records(connection: Connection, section_ids: Collection[int]) -> dict[int, SectionRecords]:
    """The records that count, for every section asked for."""
    readings: dict[int, dict[str, Records]] = {number: {} for number in section_ids}
    fill: dict[int, dict[str, Records]] = {number: {} for number in section_ids}
    names = (*_COMMON, "event")
    sql = f"""SELECT p.section_id, p.name,
                     (SELECT {packing(names)} FROM reading r
                      WHERE r.point_id = p.id AND {READINGS.counts})
              FROM point p WHERE p.section_id = ANY(:ids)"""
    for section_id, point, packed in execute(connection, sql, ids=list(section_ids)):
        readings[section_id][point] = as_records(unpacked(packed or b"", names))
    fill_names = (*_COMMON, "started", "nth")
    sql = f"""SELECT r.section_id, p.name, {packing(fill_names)}
              FROM fill_entry r LEFT JOIN point p ON p.id = r.point_id
              WHERE r.section_id = ANY(:ids) AND {FILL.counts}
              GROUP BY r.section_id, p.name"""
    for section_id, point, packed in execute(connection, sql, ids=list(section_ids)):
        fill[section_id][point or OWN_LOG] = as_records(unpacked(packed, fill_names))
    return {number: SectionRecords(readings[number], fill[number]) for number in section_ids}


def stored_between(
    connection: Connection, table: RecordTable, spans: list[tuple[int, datetime, datetime]]
) -> Columns:
    """Each owner's records from a first to a last time, but for the withdrawn ones."""
    names = ("id", *table.stated)
    rows = execute(
        connection,
        f"""SELECT (SELECT {packing(names)} FROM {table.name} r
                    WHERE r.{table.owner} = s.owner AND r.time BETWEEN s.since AND s.until
                      AND NOT {table.latest_is("'withdrawal'")})
            FROM unnest(CAST(:owners AS integer[]), CAST(:since AS timestamptz[]),
                        CAST(:until AS timestamptz[])) AS s(owner, since, until)""",
        owners=[span[0] for span in spans],
        since=[span[1] for span in spans],
        until=[span[2] for span in spans],
    )
    return unpacked(b"".join(packed or b"" for packed in rows.scalars()), names)
