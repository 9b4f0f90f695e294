"""One number for each user from a file, such as weights or demands."""

import re
from fractions import Fraction
from pathlib import Path
from string import digits
from typing import NamedTuple

from topocli.core import limits
from topocli.core.errors import InputError, located, shown
from topocli.core.phrases import first_few
from topocli.reading.formats.array_files import filled_sheets
from topocli.reading.formats.cells import CellRow, counts_up, split, trimmed, whole
from topocli.reading.formats.content import Numbers
from topocli.reading.formats.text_lines import content_lines
from topocli.storage import archives, matlab_files, numpy_files
from topocli.storage.foreign import needing_library
from topocli.storage.text_files import decode, read_bytes

_DECIMAL = r"(?:\d{1,40}(?:[.,]\d{0,400})?|[.,]\d{1,400})(?:[eE][+-]?\d{1,3})?"
_AMOUNT = re.compile(rf"([+-]?{_DECIMAL})(?:/({_DECIMAL}))?")
_BRACKETED = re.compile(r"(?:[\w.]+ *= *)?(?:[\w.]+\()?[\[({](.*)[\])}]['; ]*", re.DOTALL)
_NOT_A_NAME = re.compile(r"(?i:nan|inf|n/?a|none|null)|[\W\d_]*|[-+.\d]\S*")
_USER_COLUMN = re.compile(r"(user|receiver|rx|node|id|index|name)s?", re.IGNORECASE)
_MOST_NAMED = 12


class Vector(NamedTuple):
    """The numbers in the file's order, and the label of each if the file has any."""

    numbers: list[Fraction]
    labels: tuple[str, ...] = ()


def read_vector(path: Path) -> Vector:
    """Return the numbers of a row or a column in text, CSV, `.xlsx`, `.npy`, `.npz` or `.mat`.

    Each is exactly as written, so 1/3 stays a third. A binary number counts as it would be printed.
    """
    with located(path), needing_library("a file"):
        data = read_bytes(path, limits.FILE_BYTES)
        members = archives.names(data)
        if matlab_files.is_mat(data, path):
            variables = matlab_files.variables(data).items()
            return _in_arrays({name: each.values for name, each in variables})
        if data.startswith(b"\x93NUMPY"):
            return _in_arrays({"": numpy_files.read_npy(data, limits.FILE_BYTES)})
        if "xl/workbook.xml" in members:
            return _in_rows(_workbook_rows(data))
        if members:
            return _in_arrays(numpy_files.read_npz(data, limits.FILE_BYTES))
        limits.TEXT_BYTES.check(len(data), "bytes of text")
        return _in_rows(_text_rows(decode(data)))


def _in_arrays(arrays: dict[str, Numbers]) -> Vector:
    vectors = {
        name: array
        for name, array in arrays.items()
        if array.dtype.kind in "biuf" and array.size == max(array.shape, default=1)
    }
    longer = {name: array for name, array in vectors.items() if array.size > 1}
    vectors = longer or vectors
    if not vectors:
        raise InputError("holds no row or column of real numbers; save one number for each user")
    if len(vectors) > 1:
        names = first_few(list(vectors), _MOST_NAMED)
        raise InputError(f"holds the vectors {names}; save the one that is meant by itself")
    (vector,) = vectors.values()
    limits.USERS.check(vector.size, "numbers")
    entries = vector.astype(int) if vector.dtype.kind == "b" else vector
    return Vector([_amount(str(entry), f"entry {i}") for i, entry in enumerate(entries.flat, 1)])


def _workbook_rows(data: bytes) -> list[CellRow]:
    sheets = filled_sheets(data)
    if len(sheets) > 1:
        raise InputError(f"has {len(sheets)} sheets with values; keep the numbers on one")
    (rows,) = sheets.values()
    return rows


def _text_rows(text: str) -> list[CellRow]:
    lines = content_lines(re.sub(r"(?<=\d) */ *(?=\d)", "/", text))
    if not lines:
        raise InputError("holds no data; give one number for each user")
    bracketed = _BRACKETED.fullmatch("\n".join(line.text for line in lines))
    if bracketed and ":" in bracketed[1]:
        return _dictionary_rows(bracketed[1], lines[0].number)
    if bracketed:
        body = bracketed[1].replace("...", " ").strip(" ;\n")
        items = re.findall(r"[^\s,;\[\]()]+", body)
        rows = 1 + len(re.findall(r"\][\s,]*\[|;", body))
        if items and rows in (1, len(items)):
            return [CellRow(lines[0].number, items)]
    elif len(lines) == 1 and ";" in lines[0].text:  # a row with semicolons, and not several rows
        cells = [cell.strip(' "') for cell in lines[0].text.split(";")]
        return [CellRow(lines[0].number, trimmed(cells))]
    return split(lines)


def _dictionary_rows(body: str, line: int) -> list[CellRow]:
    """Return `"a": 1, "b": 2` as a column of labels and one of numbers, under a header."""
    rows = [CellRow(line, ["user", "number"])]
    for item in body.strip(", \n").split(","):
        rows.append(CellRow(line, [part.strip("\"' \t\n") for part in item.rsplit(":", 1)]))
    return rows


def _is_name(cell: str) -> bool:
    return not _NOT_A_NAME.fullmatch(cell)


def _is_header(cells: list[str]) -> bool:
    is_from_pandas = cells == ["", "0"]
    return is_from_pandas or all(not cell or _is_name(cell) for cell in cells)


def _are_alike(row: CellRow, below: CellRow) -> bool:
    """Above `user2,1`, a row that starts with `user1` is data too, even if its number is lost."""
    stem, other = (each.cells[0].rstrip(digits) for each in (row, below))
    return bool(stem) and stem == other and row.cells[0] != stem


def _in_rows(rows: list[CellRow]) -> Vector:
    """Take one row or column, under a header or after a column of names or users' numbers."""
    header: list[str] = []
    while len(rows) > 1 and _is_header(rows[0].cells) and not _are_alike(rows[0], rows[1]):
        header = rows[0].cells
        rows = rows[1:]
    if len(header) == 2 and _USER_COLUMN.fullmatch(header[1]):
        header = header[::-1]
        rows = [CellRow(line, cells[::-1]) for line, cells in rows]
    if header and _USER_COLUMN.fullmatch(header[0]) and all(len(row.cells) == 1 for row in rows):
        raise InputError(f"has only the column {shown(header[0])}; add a number for each user")
    widths = {len(row.cells) for row in rows}
    firsts = [row.cells[0] for row in rows]
    if len(rows) == 1:
        cells = rows[0].cells
        cells = cells[1:] if _is_name(cells[0]) and len(cells) > 1 else cells
        places = [f"entry {i}" for i in range(1, len(cells) + 1)]
        labels = header[-len(cells) :] if len(header) > 1 else []
        if 0 < len(labels) < len(cells):
            raise InputError(
                f"has {len(labels)} labels above {len(cells)} numbers; give one for each, or "
                "start a title with #"
            )
    else:
        # Without a header, `0,5` above `1,5` could as well be two numbers with decimal commas.
        are_numbered = counts_up(firsts) or (len(header) == 2 and None not in map(whole, firsts))
        is_labelled = all(map(_is_name, firsts)) or (bool(header) and are_numbered)
        if widths == {1, 2} and is_labelled:
            line = next(row.line for row in rows if len(row.cells) == 1)
            raise InputError(f"line {line} has a label alone; add its number")
        if widths != {1} and not (widths == {2} and is_labelled):
            raise InputError(
                "has several rows and columns; give one row or one column of numbers, with a "
                "point in each decimal, and a header above any column of users' numbers"
            )
        cells = [row.cells[-1] for row in rows]
        places = [f"line {row.line}" for row in rows]
        labels = firsts if widths == {2} else []
    limits.USERS.check(len(cells), "numbers")
    numbers = [_amount(cell, place) for cell, place in zip(cells, places, strict=True)]
    return Vector(numbers, tuple(labels))


def _amount(cell: str, place: str) -> Fraction:
    found = _AMOUNT.fullmatch(cell)
    if found:
        above, below = (Fraction(side.replace(",", ".")) for side in found.groups("1"))
        if below:
            return above / below
    raise InputError(f"{place} is {shown(cell)}; write a number, or a fraction such as 1/3")
