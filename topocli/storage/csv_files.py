"""Tables for spreadsheets, in which text stays text."""

import codecs
import csv
import json
import math
import re
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from topocli.storage.atomic import replacing, writing

# A spreadsheet would show 001 as 1, 1e5 as 100000 and 3-4 as a date. It leaves 12 as it is.
_LIKE_A_NUMBER = re.compile(r"(?!(0|[1-9]\d{0,10})$)[ .]*\d[\d .,:/%eE+-]*")


class CsvTable:
    """Rows that wait on disk, since the columns and the encoding are known only at the end."""

    def __init__(self, path: Path, spool: IO[str]) -> None:
        self._path, self._spool = path, spool
        self._columns: dict[str, None] = {}
        self._ascii = True

    def add(self, row: Mapping[str, Any]) -> None:
        """One more. A column that it lacks stays empty, and a list is written as JSON."""
        cells = {name: _cell(name, value) for name, value in row.items()}
        self._columns |= dict.fromkeys(cells)
        self._ascii &= all(cell.isascii() for cell in cells.values())
        with writing(self._path):
            self._spool.write(json.dumps(cells) + "\n")

    def write(self, last: str = "") -> None:
        """The whole file, with the column `last` at the right. Without rows, nothing."""
        if not self._columns:
            return
        with replacing(self._path) as file:
            # Without a byte-order mark, Excel takes UTF-8 for the local code page.
            text = codecs.getwriter("ascii" if self._ascii else "utf-8-sig")(file, "replace")
            columns = sorted(self._columns, key=lambda name: name == last)
            writer = csv.DictWriter(text, columns, lineterminator="\n")
            writer.writeheader()
            self._spool.seek(0)
            writer.writerows(map(json.loads, self._spool))


@contextmanager
def csv_table(path: Path) -> Iterator[CsvTable]:
    """A folder that cannot be written to is refused here, before any work."""
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        spool = tempfile.TemporaryFile("w+", encoding="ascii", dir=path.parent)  # noqa: SIM115
    with spool:
        yield CsvTable(path, spool)


def _cell(column: str, value: object) -> str:
    """A spreadsheet would run text that starts like a formula; an apostrophe keeps it text."""
    if isinstance(value, str):
        is_formula = value.lstrip().startswith(("=", "+", "-", "@"))
        is_altered = column == "network" and _LIKE_A_NUMBER.fullmatch(value)
        return f"'{value}" if is_formula or is_altered else value
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    return json.dumps(value) if isinstance(value, list) else str(value)
