"""Reading a text file however it was saved."""

import codecs
import re
from pathlib import Path

from topocli.core.errors import InputError
from topocli.core.limits import Limit

UNKNOWN = "\ufffd"

_HEAD_BYTES = 200
_MOST_ZEROS = 1 / 8  # of the bytes at the start of a text that is not UTF-16
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What word processors and web pages put in place of spaces, quotes and the minus sign.
_PLAIN = str.maketrans("\xa0\u2009\u202f\u2212“”‘’", "   -\"\"''", "\ufeff\u200b\x1a")
_PLAIN |= {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # East Asian full-width forms
_PLAIN[0x3000] = ord(" ")


def read_bytes(path: Path, limit: Limit) -> bytes:
    """Return all that a file or pipe holds, unless it is unreadable or over the limit."""
    try:
        with path.open("rb") as file:
            limit.check(path.stat().st_size, "bytes in the file")
            data = file.read(limit.most + 1) if not path.is_file() else file.read()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    limit.check(len(data), "bytes in the file")
    return data


def _encoding(data: bytes) -> str:
    """Without a mark, UTF-16 shows itself by its many zero bytes, and its order by their places."""
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    head = data[:_HEAD_BYTES]
    if head.count(0) <= _MOST_ZEROS * len(head):
        return "utf-8"
    return "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"


def decode(data: bytes) -> str:
    """Return text with plain line ends, from UTF-8, UTF-16, UTF-32 or an 8-bit code page.

    Code pages cannot be told apart, so their letters beyond ASCII all become UNKNOWN. That is
    harmless in comments and headings. The fence lines of a pasted Markdown block are left empty.
    """
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError:
        text = re.sub("[^\0-\x7f]", UNKNOWN, data.decode("cp1252", "replace").translate(_PLAIN))
    if re.search("[\0-\x08]", text):
        raise InputError("is not a text file; save it as plain text, UTF-8 for choice")
    text = text.translate(_PLAIN).replace("\r\n", "\n").replace("\r", "\n")
    return re.sub(r"(?m)^```\w* *$", "", text)
