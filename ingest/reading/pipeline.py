"""Read clean CSV and ZBase files."""

import io
from collections.abc import Callable
from pathlib import PurePath

import pandas as pd

from fillwatch.analysis.errors import InputError
from fillwatch.ingest.parsed import ParsedFile, ReadOptions, SiteKnowledge

_KINDS = {"settlement_mm": "plate", "lateral_mm": "toe", "pore_pressure_kpa": "piezometer"}


def _times(texts: "pd.Series[str]", site: SiteKnowledge) -> "pd.Series[pd.Timestamp]":
    times = pd.to_datetime(texts.where(texts.str.len() != 10, texts + "T12:00"), format="ISO8601")
    if times.dt.tz is None:
        times = times.dt.tz_localize(site.timezone)
    return times.dt.tz_convert("UTC").dt.as_unit("us")


def read_file(
    content: bytes,
    name: str,
    options: ReadOptions,
    site: SiteKnowledge,
    progress: Callable[[float], None] | None = None,
) -> ParsedFile:
    table = pd.read_csv(io.BytesIO(content), dtype=str)
    table["row"] = table.index + 2
    if table.shape[1] == 12:
        raw = pd.read_csv(io.BytesIO(content), dtype=str, header=None)
        dates = pd.to_datetime(raw[1], format="%m/%d/%Y").dt.strftime("%Y-%m-%d")
        table = pd.DataFrame({"point": raw[0], "time": dates, "height_m": raw[7]})
        table = table.assign(
            settlement_mm=(raw[6].astype(float) * 1000).round(6), row=raw.index + 1
        )
    elapsed = "day" in table and options.elapsed_days_allowed
    if elapsed:
        times = pd.to_datetime(table["day"].astype(float), unit="D", utc=True).dt.as_unit("us")
        base = pd.DataFrame({"time": times, "has_clock": True})
    elif "time" in table:
        clock = table["time"].str.len() > 10
        base = pd.DataFrame({"time": _times(table["time"], site), "has_clock": clock})
    else:
        raise InputError(f"{name}: no time column was found. Add one.")
    base = base.assign(basis="total", sheet="", row=table["row"])
    point = table.get("point", options.point or PurePath(name).stem)
    header = next((header for header in _KINDS if header in table), "settlement_mm")
    table = table.reindex(columns=list({*table, header, "height_m"}))
    readings = base.assign(value=table[header].astype(float), point=point)
    readings = readings.assign(kind=_KINDS[header], event="").astype({"point": "category"})
    fill = base.assign(
        value=table["height_m"].astype(float),
        section=table.get("section", options.section or point),
        started=_times(table["started"], site)
        if "started" in table
        else base["time"].where(~base["row"].notna()),
    )
    readings, fill = (f.dropna(subset="value").reset_index(drop=True) for f in (readings, fill))
    return ParsedFile(readings, fill, elapsed=elapsed)
