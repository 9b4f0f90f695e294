"""Fonts for names in scripts that matplotlib's own fonts lack, such as Chinese."""

import logging
from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.text import Text

from topocli.output.tables import markup

FAMILIES = ["STIXGeneral", "DejaVu Sans"]  # both come with matplotlib
_MOST_NAMED = 10
_REGULAR_WEIGHT = 400
_undrawable: set[int] = set()


def add_fallbacks(artist: Artist) -> None:
    """Give each text the installed fonts that it needs, and say so once if there are none."""
    texts = [text for text in artist.findobj(Text) if _foreign(text.get_text())]
    if texts:
        extra = _covering(_foreign("".join(text.get_text() for text in texts)))
        for text in texts:
            text.set_fontfamily([*FAMILIES, *extra])
            text.set_text(drawable(text.get_text()))


def drawable(text: str) -> str:
    """Drop the mathematics of a text that needs another font, as the two cannot be combined."""
    return markup.without_mathematics(text) if _foreign(text) else text


def _foreign(text: str) -> frozenset[int]:
    """Return the characters that the usual fonts cannot draw."""
    codes = (ord(each) for each in text if not each.isascii())
    return frozenset(code for code in codes if code not in _usual_characters())


@cache
def _usual_characters() -> set[int]:
    return set().union(*(_characters(font_manager.findfont(family)) for family in FAMILIES))


def _characters(path: str) -> set[int]:
    with suppress(OSError, RuntimeError):  # removed since matplotlib listed it, or damaged
        return set(font_manager.get_font(path).get_charmap())
    return set()


@cache
def _covering(characters: frozenset[int]) -> list[str]:
    missing = set(characters)
    families = []
    for font in _installed():
        if not missing:
            break
        found = missing & _characters(font.fname)
        if found:
            families.append(font.name)
            missing -= found
    if missing and not _undrawable:
        logging.getLogger(__name__).warning(
            "no installed font has %s, so figures show boxes instead; install one that does, "
            "such as Noto Sans CJK for Chinese, Japanese and Korean",
            "".join(map(chr, sorted(missing)[:_MOST_NAMED])),
        )
    _undrawable.update(missing)
    return families


def _installed() -> list[font_manager.FontEntry]:
    """Return all fonts, plain faces first. Matplotlib's list lacks those installed after it."""
    manager = font_manager.fontManager
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with suppress(OSError, RuntimeError):  # such as a font of bitmaps
            manager.addfont(path)
    # Last Resort has a box for every character.
    real = (
        font for font in manager.ttflist if "lastresort" not in font.name.lower().replace(" ", "")
    )
    return sorted(
        real, key=lambda f: (f.style != "normal", f.weight != _REGULAR_WEIGHT, f.name, f.fname)
    )
