"""Cutting a text that holds several networks into parts, each of which is read as a file is."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import dropwhile, groupby, pairwise

from topocli.core.errors import InputError, Option
from topocli.reading.formats import dot, edge_dialects, gml, index_coding, pajek
from topocli.reading.formats.cells import EDGE_COLUMNS, CellRow, is_number, whole
from topocli.reading.formats.input_file import InputFile, Stack
from topocli.reading.formats.text_lines import TextLine, comments, content_lines

# A part is a TextLine whose text may go on over several lines.
_Parts = list[TextLine]

_KINDS = (
    "network|graph|problem|instance|topology|matrix|draw|drop|sample|reali[sz]ation|slice|case"
    "|trial|snapshot|example"
)
_TITLE = re.compile(
    rf"^[#%/=* \t-]*(?:\w+ )?(?:{_KINDS})[ _]?(?:no\.?|#|=|:)? *(\d{{1,9}})\b[^\n\[{{|]*$",
    re.IGNORECASE | re.MULTILINE,
)
# What numbers the lines of a catalogue: `12.`, `12:`, `P12)` or `Problem No. 12:`.
_LABEL = re.compile(
    r"(?:[A-Za-z][A-Za-z_. #]{0,30})?\d{1,9}(?:[ \t]*[:.),;][ \t]*|[ \t]+)(?=[\[{($])"
)
_BRACKETED = re.compile(r"(\{(?!\s*\").*\}|\[.*\])[,; \t]*")
_WHOLE_NETWORK = re.compile(r"[\[{].*[\[{]|\[\s*\(|\[[^]]*;[^]]*\d")
_HEADING = re.compile(r"\d+|(?=.*[^\W\d])[^][{}|]*[^][{}|=]")
_BARE_MATRIX = re.compile(r"[01; ]+")
_ZERO = re.compile(r"(?<![\d.])0(?![\d.])")


def holds_several(file: InputFile) -> bool:
    """Return whether the text has one network on each line, or one after another."""
    return not file.is_part and bool(_stack(file))


def read_several(file: InputFile) -> Stack:
    """Return the networks of a text for which `holds_several` is true."""
    stack = _stack(file)
    assert stack
    return stack


def bracketed_stack(parts: _Parts, what: str) -> Stack:
    """Return a stack of networks in brackets. What one of them shows holds for the others too."""
    are_lists = any(index_coding.is_surely_lists(part.text) for part in parts)
    has_zero = any(_ZERO.search(part.text) for part in parts)

    def take(position: int, file: InputFile) -> InputFile:
        part = file.part(parts[position].text, parts[position].number)
        part.counts_from_zero = has_zero
        if are_lists and not (part.options.format or part.expects_weights):
            part.options = replace(part.options, format="lists")
        return part

    return Stack(len(parts), what, take)


def _stack(file: InputFile) -> Stack | None:
    if file.wanted is None:
        parts = _one_on_each_line(file)
        if parts:
            return bracketed_stack(parts, "networks, one on each line")
    for cut in (_by_openings, _by_receivers, _by_sets, _by_titles, _by_empty_lines):
        parts = cut(file)
        if len(parts) > 1:
            return _stack_of(parts, file)
    return None


def _stack_of(parts: _Parts, file: InputFile) -> Stack:
    above = file.text.split("\n", parts[0].number)[: parts[0].number - 1]
    remarks = (*comments("\n".join(above)), *(line for line in above if line[:1].isalpha()))

    def take(position: int, file: InputFile) -> InputFile:
        return file.part(parts[position].text, parts[position].number, remarks)

    return Stack(len(parts), "networks", take)


def _without_heading(lines: list[TextLine]) -> list[TextLine]:
    """Lines of words at the top are the catalogue's title, and a lone number is its count."""
    return list(dropwhile(lambda line: _HEADING.fullmatch(line.text), lines))


def _without_label(text: str) -> str:
    text = text.strip()
    if text.endswith('"'):  # as CSV holds a cell with commas
        text = text.replace('"', "")
    label = _LABEL.match(text)
    return text[label.end() :] if label else text


def _one_on_each_line(file: InputFile) -> _Parts:
    parts = []
    for number, text in _without_heading(file.bare_lines):
        found = _BRACKETED.fullmatch(_in_brackets(text, file) or _without_label(text))
        if not found or not _is_balanced(found[1]):
            return []
        parts.append(TextLine(number, found[1]))
    has_network = any(
        _WHOLE_NETWORK.match(text) and re.search(r"[,\d ]", text) for _, text in parts
    )
    return parts if len(parts) > 1 and has_network else []


def _in_brackets(line: str, file: InputFile) -> str:
    """Return a square matrix of 0 and 1 such as `1 0; 1 1` or `10 11` as MATLAB writes it."""
    if file.expects_weights or file.options.format or not _BARE_MATRIX.fullmatch(line):
        return ""
    rows = line.strip("; ").split(";") if ";" in line else line.split()
    is_square = all(len(row.replace(" ", "")) == len(rows) for row in rows)
    is_matrix = is_square and len(rows) > (1 if ";" in line and " " in rows[0] else 2)
    return f"[{';'.join(rows)}]" if is_matrix else ""


def _is_balanced(text: str) -> bool:
    return text.count("[") == text.count("]") and text.count("{") == text.count("}")


def _cut_at(text: str, starts: list[int]) -> _Parts:
    parts = []
    line = text.count("\n", 0, starts[0]) + 1
    for start, stop in pairwise([*starts, len(text)]):
        parts.append(TextLine(line, text[start:stop]))
        line += text.count("\n", start, stop)
    return parts


def _by_openings(file: InputFile) -> _Parts:
    """Each graph of these forms begins with a line that stands nowhere else in it."""
    for opening in (dot.OPENING, gml.OPENING, pajek.OPENING, edge_dialects.DIMACS_OPENING):
        if file.has_line(opening):
            found = re.finditer(rf"(?im)^[ \t]*(?:{opening})", file.text)
            _, *later = (each.start() for each in found)
            return _cut_at(file.text, [0, *later])
    return []


def _by_receivers(file: InputFile) -> _Parts:
    has_bar = "|" in file.text or r"\mid" in file.text
    return _by_repeats(file, index_coding.receivers_in) if has_bar else []


def _by_sets(file: InputFile) -> _Parts:
    """Among statements in square brackets, a repeated name is a slip or a change."""
    has_sets = re.search(r"=\s*\\?\{", file.text)
    return _by_repeats(file, index_coding.sets_in) if has_sets else []


def _by_repeats(file: InputFile, users_in: Callable[[str], list[str]]) -> _Parts:
    """A problem ends where a line begins with a user whom it has had already."""
    problems: list[list[TextLine]] = []
    seen: set[str] = set()
    for number, text in _without_heading(file.bare_lines):
        text = _without_label(text)
        users = users_in(text)
        if not users and _TITLE.fullmatch(text):
            continue
        if not users:
            return []
        if not problems or users[0] in seen:
            problems.append([])
            seen = set()
        problems[-1].append(TextLine(number, text))
        seen.update(users)
    return [_joined(lines) for lines in problems] if len(seen) > 1 else []


def _joined(lines: list[TextLine]) -> TextLine:
    """Return the lines as one part, in which each keeps its number."""
    texts = [""] * (lines[-1].number - lines[0].number + 1)
    for number, text in lines:
        texts[number - lines[0].number] = text
    return TextLine(lines[0].number, "\n".join(texts))


def _by_titles(file: InputFile) -> _Parts:
    """Each network stands under a title or a comment such as `Graph 2`, and these count up."""
    titles = list(_TITLE.finditer(file.text))
    numbers = [int(title[1]) for title in titles]
    if len(titles) < 2 or numbers != sorted(set(numbers)):
        return []
    above = content_lines(file.text[: titles[0].start()])
    if len(above) > 1 or any(
        re.fullmatch(r"[^a-zA-Z]*\d[ \t,;]+\d.*", line.text) for line in above
    ):
        return []
    titled = _cut_at(file.text, [title.start() for title in titles])
    parts = [TextLine(number + 1, text.partition("\n")[2]) for number, text in titled]
    bodies = [content_lines(part.text) for part in parts]
    is_script = any("=" in line.text for body in (above, *bodies) for line in body)
    return parts if all(bodies) and not is_script else []


def _by_empty_lines(file: InputFile) -> _Parts:
    """Tables with empty lines between them are a stack, unless they are one table in groups."""
    lines = file.bare_lines
    if lines[-1].number - lines[0].number < len(lines) or re.search(r"[][{}()=:&]", file.code):
        return []
    blocks = _blocks(file.rows)
    shapes = [_shape(block) for block in blocks]
    if len(blocks) < 2 or min(map(min, shapes)) < 2 or _may_list_edges(file):
        return []
    are_square = all(rows == columns for rows, columns in shapes)
    is_one_square = sum(rows for rows, _ in shapes) == shapes[0][1]
    are_alike = len(set(shapes)) == 1
    if is_one_square or not (are_square or are_alike):
        return []
    if are_alike and not _is_meant_as_stack(file, len(blocks), are_square):
        return []
    texts = file.text.split("\n")
    return [TextLine(b[0].line, "\n".join(texts[b[0].line - 1 : b[-1].line])) for b in blocks]


def _blocks(rows: list[CellRow]) -> list[list[CellRow]]:
    """Return the runs of rows on consecutive lines, without a run of titles at the top."""
    runs = groupby(enumerate(rows), key=lambda pair: pair[1].line - pair[0])
    blocks = [[row for _, row in run] for _, run in runs]
    return blocks[1:] if min(_shape(blocks[0])) < 2 and len(blocks[0]) == 1 else blocks


def _shape(block: list[CellRow]) -> tuple[int, int]:
    """Return how many rows have numbers, and how many numbers the last one has."""
    rows = sum(is_number(cells[-1]) for _, cells in block)
    last = block[-1].cells
    if len(last) == 1 and not last[0].strip("01"):
        return rows, len(last[0])
    return rows, sum(map(is_number, last))


def _may_list_edges(file: InputFile) -> bool:
    """People part the edges of one user from those of the next with an empty line too."""
    if file.options.format:
        return file.options.format != "table"
    rows = [cells for _, cells in file.rows if is_number(cells[-1])]
    ends = [whole(cell) for cells in rows for cell in cells[:2]]
    widths = {len(cells) for cells in rows}
    is_narrow = widths <= {2, EDGE_COLUMNS}
    is_ragged = len(widths) > 1 and all(whole(cell) is not None for cells in rows for cell in cells)
    return (is_narrow or is_ragged) and None not in ends and not set(ends) <= {0, 1}


def _is_meant_as_stack(file: InputFile, count: int, are_square: bool) -> bool:
    if file.options.slice or count == file.expected.stack_size:
        return True
    if file.expected.needs_square():
        return are_square
    if file.options.format:
        return False
    raise InputError(
        f"has {count:,} blocks of rows, which could be one table or a stack; set ",
        Option("slice"),
        " for a stack, or ",
        Option("format"),
        " to table for one network",
    )
