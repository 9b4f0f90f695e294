"""The stems of figures' files. One drawn with flags never gets the name of the plain one."""

import hashlib
import re
from collections.abc import Iterator, Sequence

from topocli.sweep.figure_settings import FigureSettings

_UNSAFE = re.compile(r"[^A-Za-z0-9_.+-]+")  # in a file's name, or for \includegraphics
_LONGEST_ADDITION = 80  # letters
_DIGEST_LETTERS = 6


def stem_of(result_stems: Sequence[str], settings: FigureSettings) -> str:
    """Return the name that was chosen, or else the first result's with a word for each flag.

    Where the words cannot tell all, as for labels, a digest keeps different figures apart.
    """
    if settings.name is not None:
        return settings.name
    first, *others = result_stems
    words = "".join(f"_{word}" for word in _words(others, settings))
    addition = _UNSAFE.sub("-", words)[:_LONGEST_ADDITION]
    if settings.labels or addition != words:
        everything = repr((words, sorted(settings.labels.items()))).encode(errors="replace")
        addition += "-" + hashlib.sha256(everything).hexdigest()[:_DIGEST_LETTERS]
    return first + addition


def _words(other_stems: Sequence[str], settings: FigureSettings) -> Iterator[str]:
    for stem in other_stems:
        yield f"with-{stem}"
    for flag, value in (("y", settings.y), ("x", settings.x), ("versus", settings.versus)):
        if value is not None:
            yield f"{flag}-{value}"
    for key in settings.curves:
        yield f"curves-{key}"
    for key, values in settings.only.items():
        yield f"only-{key}-{values}".replace(",", "+")
    if settings.size:
        yield "{:g}x{:g}".format(*settings.size)
    if not settings.caption:
        yield "no-caption"
    if settings.labels:
        yield "labels"
