"""The empty cells of a table that mean "no link", and not that something is missing."""

from topocli.reading.formats.cells import GAP, CellRow, counts_up, is_number
from topocli.reading.formats.input_file import InputFile
from topocli.reading.formats.row_labels import is_numbered_header


def with_gaps(rows: list[CellRow], file: InputFile) -> list[CellRow]:
    """Put -inf in the gaps of a blank diagonal, or in all gaps if the option no-link says so."""
    rows = _with_diagonal(rows, file)
    if not file.allows_gaps or not rows:
        return rows
    width = max(len(row.cells) for row in rows)
    has_header = not any(map(is_number, rows[0].cells)) or is_numbered_header(rows)
    top = 0
    if has_header and not all(map(GAP.fullmatch, rows[0].cells)):
        top = next(i for i, row in enumerate(rows) if len(row.cells) == width) + 1
    padded = (CellRow(line, cells + [""] * (width - len(cells))) for line, cells in rows[top:])
    return rows[:top] + [CellRow(line, file.without_gaps(cells)) for line, cells in padded]


def _with_diagonal(rows: list[CellRow], file: InputFile) -> list[CellRow]:
    """A diagonal is blank if it is so all the way up from the bottom right."""
    width = max((len(row.cells) for row in rows[-2:]), default=0)
    filled: list[CellRow] = []  # from the bottom up
    for column, (line, cells) in zip(range(width - 1, -1, -1), reversed(rows), strict=False):
        entry = "".join(cells[column : column + 1])
        after = cells[column + 1 :]
        if len(cells) < column or not GAP.fullmatch(entry) or not all(map(is_number, after)):
            break
        labels_below = [row.cells[column] for row in reversed(filled)]
        is_header = len(after) > 2 and after == labels_below and counts_up(after)
        if is_header:
            break
        filled.append(CellRow(line, [*cells[:column], "-inf", *after]))
    if len(filled) < 2:
        return rows
    label_columns = sum(map(bool, rows[-1].cells[: width - len(filled)]))
    above = rows[-len(filled) - 1].cells if len(rows) > len(filled) else []
    has_data_above = len(above) == width and all(map(is_number, above))
    if label_columns > 1 or has_data_above:
        return rows
    file.note("its diagonal is blank")
    return rows[: -len(filled)] + filled[::-1]
