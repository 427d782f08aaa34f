"""A table whose columns are understood. Every layout and format is brought to this."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from fillwatch.ingest.reading.cells import Cells
from fillwatch.ingest.reading.grid import Grid
from fillwatch.ingest.reading.roles import Label
from fillwatch.ingest.reading.titles import Title


@dataclass(frozen=True)
class Column:
    label: Label
    cells: Cells


@dataclass(frozen=True)
class Table:
    body: Grid
    keys: Mapping[str, Column]  # by role: what says when, where and in which unit
    measures: Sequence[Column]
    title: Title = field(default_factory=Title)
    has_gaps: bool = False  # a row without a value is ordinary, as in a column for each date
    month_first: bool = False  # by the format's own rules
