"""A demand or weights as users give them: numbers, text such as `1, 0.5, 1/3`, or a file."""

import os
import re
from collections.abc import Iterable
from fractions import Fraction
from numbers import Rational
from pathlib import Path
from typing import Any

from topocli.core.errors import InputError, shown
from topocli.core.phrases import listed_items

_LARGEST = 10**12
_SIMPLE_DENOMINATOR = 10**6
_ONLY_NUMBERS = re.compile(r"[-+\d\s.,/\[\]()]*")
_FILE_ENDING = re.compile(r"\.[a-z]{3,4}$|\.m$", re.IGNORECASE)


def amounts_file(given: object) -> Path | None:
    """Return the file that the user named in place of the numbers, if it is one."""
    if isinstance(given, os.PathLike):
        return Path(given)
    if not isinstance(given, str) or _ONLY_NUMBERS.fullmatch(given):
        return None
    return Path(given) if os.path.lexists(given) or _FILE_ENDING.search(given) else None


def amounts_of(given: object) -> tuple[tuple[Fraction, ...], tuple[str, ...]]:
    """Return the numbers as exact fractions, and any labels that a file gives them.

    A list in which all are 0 is refused.
    """
    parts = given
    labels: tuple[str, ...] = ()
    if file := amounts_file(given):
        parts, labels = _in_file(file)
    elif isinstance(given, str):
        parts = listed_items(given)
    if not isinstance(parts, Iterable) or isinstance(parts, dict | set):
        raise InputError(f"must be a list with a number for each user, got {shown(given)}")
    amounts = tuple(map(_amount, parts))
    if not any(amounts):
        raise InputError("must be above 0 for at least one user")
    return amounts, labels


def _in_file(path: Path) -> tuple[list[Fraction | float], tuple[str, ...]]:
    """A number with many digits was printed from a float, and counts as that float would."""
    from topocli.reading.vectors import read_vector

    numbers, labels = read_vector(path)
    parts = [each if each.denominator <= _SIMPLE_DENOMINATOR else float(each) for each in numbers]
    return parts, labels


def _amount(value: object) -> Fraction:
    try:
        amount = _fraction(value)
    except (TypeError, ValueError, ZeroDivisionError):
        raise InputError(f"{shown(value)} is not a number, such as 2, 0.5 or 1/3") from None
    if amount < 0:
        raise InputError(f"may not be negative, got {value}")
    if amount and not Fraction(1, _LARGEST) <= amount <= _LARGEST:
        raise InputError(f"must be 0, or from 1e-12 to 1e12, got {value}")
    return amount


def _fraction(value: Any) -> Fraction:
    """A float stands for the simplest fraction that gives it, such as 1/3."""
    if isinstance(value, Rational) or (isinstance(value, str) and "/" in value):
        return Fraction(str(value))
    number = float(value)
    as_written = Fraction(repr(number))
    simple = as_written.limit_denominator(_SIMPLE_DENOMINATOR)
    return simple if float(simple) == number else as_written
