"""The largest files that are read. Past these, a file is refused before it fills the memory."""

from fillwatch.analysis.errors import InputError
from fillwatch.analysis.phrase import Phrase

MAX_FILE_BYTES = 200_000_000
MAX_UNPACKED_BYTES = 600_000_000
MAX_ROWS = 3_000_000
MAX_COLUMNS = 5_000
MAX_CELLS = 40_000_000


def check_file_size(size_bytes: int) -> None:
    if size_bytes > MAX_FILE_BYTES:
        raise InputError(
            Phrase(
                "the file is over the limit of {limit} MB. Split it.",
                limit=MAX_FILE_BYTES // 10**6,
            )
        )


def check_unpacked_size(size_bytes: int) -> None:
    if size_bytes > MAX_UNPACKED_BYTES:
        raise InputError(
            Phrase(
                "the workbook unpacks to over the limit of {limit} MB. Split it or save it as CSV.",
                limit=MAX_UNPACKED_BYTES // 10**6,
            )
        )


def check_shape(rows: int, columns: int) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise InputError(
            Phrase(
                "the table is over the limit of {rows:,} rows, {columns:,} columns or {cells:,} "
                "cells. Split it, or delete stray cells far from the table.",
                rows=MAX_ROWS,
                columns=MAX_COLUMNS,
                cells=MAX_CELLS,
            )
        )
