"""The cells of an `.xlsx` workbook as text. Formulas give the values that were last saved."""

import io
import zipfile
from typing import Any

from topocli.core import limits
from topocli.storage.foreign import check_xml, reading_as

Rows = list[tuple[int, list[str]]]  # each with its number, from 1


def read_sheets(data: bytes) -> dict[str, Rows]:
    import openpyxl

    with reading_as("Excel workbook"):
        _check_members(data)
        book = openpyxl.load_workbook(
            io.BytesIO(data), read_only=True, data_only=True, keep_links=False
        )
        sheets: dict[str, Rows] = {}
        cells = 0
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some writers state them wrongly
            rows = sheets[sheet.title] = []
            for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
                cells += len(row) + 1
                limits.FILE_BYTES.check(8 * cells, "bytes in its cells")
                limits.TEXT_LINES.check(number, f"rows in the sheet {sheet.title}")
                if row:
                    rows.append((number, [_text(value) for value in row]))
    return sheets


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
