"""Text → the lines that hold data, and the comments beside them."""

import re
from typing import NamedTuple

UNSIGNED = r"(?:[0-9]++[.,]?+[0-9]*+|[.,][0-9]++)(?:[eE][+-]?[0-9]++)?"
UNIT = r"(?:(?i:dB[mWi]?)|[munpµμ]?W)"
QUOTED = re.compile(r'(?<![^\s,;|])"(?:[^"]|"")*+"(?![^\s,;|])')  # a whole cell

# Blanks inside one entry: `-60 dBm`, MATLAB's `1 + 2i` and NumPy's `1.  +2.j`.
_INNER_BLANKS = re.compile(
    rf"(?<=[0-9.])(?: (?={UNIT}(?!\w))| ++([+-]) ++(?={UNSIGNED}i)| ++(?=[+-]{UNSIGNED}j))"
)
# A spreadsheet's #N/A or #DIV/0! is a broken entry: as a comment it would take its row with it.
_COMMENT = re.compile(r"(?:^|(?<=[\s;\]]))(?:%|#(?!N/A|[A-Z/0]+[!?]|\d))|^\s*//")
# MATLAB needs no blank before a comment, as in `1 0 1% first`; but `50% load,1,0` is a label.
_CLOSE_COMMENT = re.compile(r"[^%]*+(?<=\d)(?=% *[a-zA-Z])")
_WHOLE_LINE_COMMENT = re.compile(r"^[ \t]*(?:[#%]+|//)(.*)", re.MULTILINE)
_NUMBERS_ALONE = re.compile(r"[-+.\deE]++(?: ++[-+.\deE]++)++")
_PYTHON_TEXT = re.compile(r"(?<=[(\[{ ])'[^']*+'(?=[,:)\]}])")
_BLOCK_COMMENT = re.compile(
    r"^[ \t]*%\{[ \t]*$.*?(?:^[ \t]*%\}[ \t]*$|\Z)", re.MULTILINE | re.DOTALL
)
_RULE = re.compile(r"[|+: ]*+[-=]{3}[-=|+: ]*")  # under a header, as in Markdown


class TextLine(NamedTuple):
    """A line of text with its number in the file, from 1."""

    number: int
    text: str


def content_lines(text: str, first_line: int = 1) -> list[TextLine]:
    """Return the lines that hold more than blanks, separators, rules and comments."""
    text = _BLOCK_COMMENT.sub(lambda block: "\n" * block[0].count("\n"), text)
    if any(letter in text for letter in "ijBW"):
        text = _INNER_BLANKS.sub(r"\1", text)
    # A line that starts with `#1,` or `%x,` is data if that name stands in another row as well.
    names = set(re.findall(r",([#%][^,\n]+)", re.sub(r"(?m)^[ \t]*[#%].*", "", text)))
    is_script = "[" in text
    lines = []
    for number, line in enumerate(text.split("\n"), first_line):
        may_have_comment = "%" in line or "#" in line or "//" in line
        if may_have_comment and line.partition(",")[0] not in names:
            line = _without_comment(line, is_script)
        if line.strip(' \t,;"') and not _RULE.fullmatch(line):
            lines.append(TextLine(number, line.strip(" ")))
    return lines


def comments(text: str) -> list[str]:
    """Return the comments that have a line to themselves, without their marks."""
    if not any(mark in text for mark in ("#", "%", "//")):
        return []
    return [comment.strip() for comment in _WHOLE_LINE_COMMENT.findall(text)]


def unquoted(line: str) -> str:
    """Return the line with letters in place of each quoted cell, which may hold any mark."""
    return QUOTED.sub(_masked, line) if '"' in line else line


def _masked(found: re.Match[str]) -> str:
    return "q" * len(found[0])


def _without_comment(line: str, is_script: bool) -> str:
    bare = _PYTHON_TEXT.sub(_masked, unquoted(line))
    comment = _COMMENT.search(bare)
    end = comment.start() if comment else len(line)
    close = _CLOSE_COMMENT.match(bare, 0, end)
    if close and (is_script or _NUMBERS_ALONE.fullmatch(close[0].strip())):
        end = close.end()
    return line[:end]
