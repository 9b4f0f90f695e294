"""Reading a text file however it was saved."""

import codecs
import re
from pathlib import Path

from topocli.core.errors import InputError
from topocli.core.limits import Limit

UNKNOWN = "\ufffd"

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
    """All that a file or pipe holds; an InputError if it is unreadable or over the limit."""
    try:
        with path.open("rb") as file:
            limit.check(path.stat().st_size, "bytes in the file")
            data = file.read(limit.most + 1) if not path.is_file() else file.read()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    limit.check(len(data), "bytes in the file")
    return data


def decode(data: bytes) -> str:
    """Text with plain line ends, from UTF-8, UTF-16, UTF-32 or an 8-bit code page.

    Code pages cannot be told apart, so their letters beyond ASCII all become UNKNOWN. That is
    harmless in comments and headings. The fence lines of a pasted Markdown block are left empty.
    """
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and 8 * data[:200].count(0) > len(data[:200]):
        encoding = "utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = re.sub("[^\0-\x7f]", UNKNOWN, data.decode("cp1252", "replace").translate(_PLAIN))
    if re.search("[\0-\x08]", text):
        raise InputError("is not a text file; save it as plain text, UTF-8 for choice")
    text = text.translate(_PLAIN).replace("\r\n", "\n").replace("\r", "\n")
    return re.sub(r"(?m)^```\w* *$", "", text)
