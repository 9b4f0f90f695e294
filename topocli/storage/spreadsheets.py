"""The cells of an `.xlsx` workbook as text. Formulas give the values that were last saved."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from topocli.core import limits
from topocli.storage.foreign import check_xml, reading_as

SheetRows = list[tuple[int, list[str]]]  # each with its number, from 1

UNSAVED = "a formula with no stored value"  # the text of such a cell
SAVE_AGAIN = "formulas are never run, so open the workbook in a spreadsheet program and save it"

_SUMMARY = re.compile(r"=(SUM|AVERAGE|MEDIAN|MAX|MIN|COUNTA?|STDEV\S*)\([$A-Z\d]+:[$A-Z\d]+\)")


def read_sheets(data: bytes) -> dict[str, SheetRows]:
    """Return the rows that have cells, numbered from 1, for each sheet of an Excel workbook."""
    import openpyxl

    with reading_as("Excel workbook"):
        _check_members(data)
        book, formulas = (
            openpyxl.load_workbook(io.BytesIO(data), True, data_only=stored, keep_links=False)
            for stored in (True, False)
        )
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            by_script = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
        sheets: dict[str, SheetRows] = {}
        cells = 0
        for sheet, written in zip(book.worksheets, formulas.worksheets, strict=True):
            sheets[sheet.title] = []
            for number, row in enumerate(_rows(sheet, written, by_script), 1):
                cells += len(row) + 1
                limits.FILE_BYTES.check(8 * cells, "bytes in its cells")
                limits.TEXT_LINES.check(number, f"rows in the sheet {sheet.title}")
                if row:
                    sheets[sheet.title].append((number, row))
    return sheets


def _rows(sheet: Any, written: Any, by_script: bool) -> Iterator[list[str]]:
    """A script stores nothing for a formula, or 0. A mere total of a range is left blank."""
    for each in (sheet, written):
        each.reset_dimensions()  # some writers state them wrongly
    for stored, typed in zip(sheet.iter_rows(), written.iter_rows(), strict=True):
        row = [_text(cell.value) for cell in stored]
        for j, (cell, formula) in enumerate(zip(stored, typed, strict=True)):
            is_empty = cell.value is None and (by_script or cell.data_type != "str")
            if formula.data_type == "f" and (is_empty or (by_script and cell.value == 0)):
                row[j] = "" if _SUMMARY.fullmatch(str(formula.value)) else UNSAVED
        yield row


def _check_members(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        limits.FILE_BYTES.check(sum(member.file_size for member in members), "bytes once unpacked")
        for member in members:
            with archive.open(member) as file:
                is_xml = file.read(64).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1] in (b"<", b"")
            # Old comment drawings are not well formed, and are never read.
            if is_xml and member.file_size and not member.filename.endswith(".vml"):
                with archive.open(member) as file:
                    check_xml(file)


def _text(value: Any) -> str:
    return "" if value is None else str(value).strip().replace("\u2212", "-")
