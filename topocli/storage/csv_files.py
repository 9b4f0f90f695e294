"""Tables for spreadsheets, in which text stays text."""

import codecs
import csv
import io
import json
import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from operator import itemgetter
from pathlib import Path
from typing import Any

from topocli.storage.atomic import replacing, writing

Cells = dict[str, str]

# A spreadsheet would show 001 as 1, 1e5 as 100000 and 3-4 as a date. It leaves 12 as it is.
_LIKE_A_NUMBER = re.compile(r"(?!(0|[1-9]\d{0,10})$)[ .]*\d[\d .,:/%eE+-]*")
_LONGEST_CELL = 2**31 - 1  # the most that the module csv takes on every system


def write_table(path: Path, rows: Iterable[Mapping[str, Any]]) -> None:
    """Write a whole table, or nothing if there are no rows.

    A column that a row lacks stays empty, and a list is written as JSON.
    """
    cells = [_cells(row) for row in rows]
    columns = list(dict.fromkeys(name for row in cells for name in row))
    if cells:
        _replace(path, columns, cells)


class GrowingTable:
    """A table whose file holds every row as soon as it is added, so that a kill loses none.

    The first row replaces an earlier file. A row that brings a new column, or the first letter
    beyond ASCII, makes the file be written anew.
    """

    def __init__(self, path: Path, last_column: str) -> None:
        self._path = path
        self._last_column = last_column
        self._columns: list[str] = []
        self._is_ascii = True
        self._places: list[int] = []

    def add(self, row: Mapping[str, Any], place: int) -> None:
        """Add one more row at the end. `place` is where `put_in_order` will move it."""
        self._places.append(place)
        cells = _cells(row)
        new_columns = [name for name in cells if name not in self._columns]
        needs_mark = self._is_ascii and not "".join(cells.values()).isascii()
        if not (new_columns or needs_mark):
            self._append(_lines(self._columns, [cells]))
            return
        columns = sorted(self._columns + new_columns, key=lambda name: name == self._last_column)
        _replace(self._path, columns, [*self._rows_so_far(), cells])
        self._columns = columns
        self._is_ascii &= not needs_mark

    def put_in_order(self) -> None:
        """Sort the rows by their places."""
        if self._places == sorted(self._places):
            return
        placed = sorted(zip(self._places, self._rows_so_far(), strict=False), key=itemgetter(0))
        _replace(self._path, self._columns, [cells for _, cells in placed])
        self._places.sort()

    def _rows_so_far(self) -> list[Cells]:
        if not self._columns:
            return []
        csv.field_size_limit(_LONGEST_CELL)
        with writing(self._path), self._path.open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    def _append(self, data: bytes) -> None:
        with writing(self._path):
            size = self._path.stat().st_size
            try:
                with self._path.open("ab") as file:
                    file.write(data)
            except OSError:
                os.truncate(self._path, size)  # half a line would pass for a whole one
                raise


def _replace(path: Path, columns: Sequence[str], rows: Sequence[Cells]) -> None:
    header = {name: name for name in columns}
    data = _lines(columns, [header, *rows])
    with replacing(path) as file:
        # Without a byte-order mark, Excel takes UTF-8 for the local code page.
        file.write(data if data.isascii() else codecs.BOM_UTF8 + data)


def _lines(columns: Sequence[str], rows: Sequence[Cells]) -> bytes:
    text = io.StringIO()
    csv.DictWriter(text, columns, lineterminator="\n").writerows(rows)
    return text.getvalue().encode("utf-8", "replace")


def _cells(row: Mapping[str, Any]) -> Cells:
    return {name: _cell(name, value) for name, value in row.items()}


def _cell(column: str, value: object) -> str:
    """A spreadsheet would run text that starts like a formula; an apostrophe keeps it text."""
    if isinstance(value, str):
        is_formula = value.lstrip().startswith(("=", "+", "-", "@"))
        is_altered = column == "network" and _LIKE_A_NUMBER.fullmatch(value)
        return f"'{value}" if is_formula or is_altered else value
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    return json.dumps(value) if isinstance(value, list) else str(value)
