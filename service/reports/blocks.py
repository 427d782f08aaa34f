"""What a report is made of, before it has a language or a format."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from typing import Any, Literal
from zoneinfo import ZoneInfo

from fillwatch.analysis.phrase import Phrase

Words = Phrase | str


@dataclass(frozen=True)
class Number:
    value: float
    decimals: int

    def __str__(self) -> str:
        return f"{self.value:z.{self.decimals}f}"


@dataclass(frozen=True)
class Marked:
    """Words that stand out, in the colour and with the sign of a verdict."""

    words: Words
    verdict: str


Cell = Words | Number | Marked | float | date | None


@dataclass(frozen=True)
class Heading:
    words: Words
    is_minor: bool = False


@dataclass(frozen=True)
class Paragraph:
    words: Words
    tone: Literal["plain", "note", "notice"] = "plain"


@dataclass(frozen=True)
class Banner:
    headline: Marked
    reasons: Sequence[Words]


@dataclass(frozen=True)
class Table:
    headers: Sequence[Words]
    rows: Sequence[Sequence[Cell]]


@dataclass(frozen=True)
class Facts:
    """Labels with their values."""

    rows: Sequence[tuple[Words, Cell]]


@dataclass(frozen=True)
class Figure:
    plot: Any  # Plotly's
    caption: Words


@dataclass(frozen=True)
class Strip:
    """The verdicts along the line."""

    ids: Sequence[str]
    verdicts: Sequence[str]


Block = Heading | Paragraph | Banner | Table | Facts | Figure | Strip


def number(value: float | None, decimals: int) -> Number | None:
    return None if value is None else Number(float(value), decimals)


def span(low: float, high: float, decimals: int) -> Phrase:
    low_text, high_text = str(Number(low, decimals)), str(Number(high, decimals))
    return Phrase("{low} to {high}", low=low_text, high=high_text)


def as_logged(moment: datetime, zone: ZoneInfo) -> date:
    """The date alone at noon, where a record without a time stands."""
    local = moment.astimezone(zone).replace(tzinfo=None)
    return local.date() if local.time() == time(12) else local


def figure(plot: Any, caption: Words) -> list[Block]:
    return [] if plot is None else [Figure(plot, caption)]


def shortened(table: Table, most: int | None) -> list[Block]:
    if most is None or len(table.rows) <= most:
        return [table]
    more = Phrase("The Excel export lists {count} more.", count=len(table.rows) - most)
    return [Table(table.headers, table.rows[:most]), Paragraph(more, "note")]
