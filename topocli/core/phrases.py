"""Counts, lists and fractions as they stand in a sentence."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fractions import Fraction

_DIGITS = 4
_MOST_NAMED = 30
_READABLE_DENOMINATOR = 10**6


def plural(noun: str, count: int) -> str:
    """Return the noun as it follows this count: with an s, unless the count is 1."""
    return noun if count == 1 else f"{noun}s"


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, such as "1 user" or "1,200 users"."""
    return f"{count:,} {plural(noun, count)}"


def first_few(names: Sequence[str], most: int) -> str:
    """Return up to `most` names with commas between, and dots if there are more."""
    return ", ".join([*names[:most], "..."] if len(names) > most else names)


def named(noun: str, numbers: Iterable[int], joiner: str = "and") -> str:
    """Return "user 3" or "users 1, 2 and 5", from numbers that count from 0."""
    *others, last = (str(number + 1) for number in numbers)
    if not others:
        return f"{noun} {last}"
    if len(others) >= _MOST_NAMED:
        last = f"{len(others) + 2 - _MOST_NAMED} more"
        others = others[: _MOST_NAMED - 1]
    nouns = f"{noun}s" if joiner == "and" else noun
    return f"{nouns} {', '.join(others)} {joiner} {last}"


def listed_items(text: str) -> list[str]:
    """Split `1,2`, `1 2` or `[1, 2]`, but never by both marks: `0,5 0,5` is not four numbers."""
    inner = text.strip().strip("[]()")
    if "," in inner:
        return inner.split(",")
    return inner.split() or [text]


def decimal(number: "Fraction", rounding: Callable[["Fraction"], int] = round) -> str:
    """Write a positive number with four decimals, or with four digits if it is small.

    A ceiling stays true only with `math.ceil`.
    """
    places = max(_DIGITS, _DIGITS - math.ceil(math.log10(number)))
    whole, rest = divmod(rounding(number * 10**places), 10**places)
    return f"{whole}.{rest:0{places}}"


def is_readable(number: "Fraction") -> bool:
    """Say whether a fraction is short enough to be shown as one."""
    return number.denominator <= _READABLE_DENOMINATOR


def fraction_text(number: "Fraction") -> str:
    """Write a positive number as a fraction, or with decimals if the fraction is too long."""
    return str(number) if is_readable(number) else decimal(number)


def inequality_text(weights: Iterable[int], bound: int, name: str = "d{}", sign: str = "<=") -> str:
    """Write an inequality such as `d1 + 2 d3 <= 2`, with users counted from 1."""
    terms = (f"{w} {name.format(k)}".removeprefix("1 ") for k, w in enumerate(weights, 1) if w)
    return f"{' + '.join(terms) or 0} {sign} {bound}"
