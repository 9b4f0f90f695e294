"""The options that say how to read a file."""

import math
import re
from dataclasses import dataclass, fields

from topocli.core.errors import InputError, shown

FORMATS = ("table", "edges", "adjacency")
UNITS = ("power", "amplitude", "db", "loss-db")
SLICE_AXES = ("first", "last")
ALL_SLICES = "all"  # as the option slice, where many networks can be taken
NO_PLACEHOLDER = -math.inf  # as `no_link`: every finite entry is meant


@dataclass(frozen=True)
class Reading:
    """What a file cannot say about itself."""

    format: str | None = None  # one of FORMATS
    variable: str | None = None
    slice: int | None = None  # from 1
    threshold: float | None = None
    gains_in: str | None = None  # one of UNITS
    transpose: bool = False
    undirected: bool = False
    side_information: bool = False
    keep_diagonal: bool = False
    users: int | None = None
    no_link: float | None = None  # NaN stands for every kind of gap
    slice_axis: str | None = None  # one of SLICE_AXES


def placeholder(value: object) -> float:
    """A value of the option no-link: a number, nan, or none."""
    text = str(value).strip().lower()
    text = re.sub(r"\.(?=nan|inf)", "", text)  # as YAML spells them
    try:
        return NO_PLACEHOLDER if text == "none" else float(text)
    except ValueError:
        raise InputError(f"must be a number, nan or none, got {shown(value)}") from None


def slice_choice(value: object) -> int | str:
    """A value of the option slice: a number from 1, or ALL_SLICES."""
    from topocli.core.values import whole

    text = str(value).strip().lower()
    if text.isalpha() and text != ALL_SLICES:
        raise InputError(f"must be a whole number from 1 or {ALL_SLICES}, got {shown(value)}")
    return ALL_SLICES if text == ALL_SLICES else whole(1)(value)


def respelled(message: str, prefix: str) -> str:
    """Messages say "the option format", which suits a config. Give the name another prefix."""
    names = "|".join(field.name.replace("_", "-") for field in fields(Reading))
    return re.sub(rf"(?:the )?option (?=(?:sharing-)?(?:{names})\b)", prefix, message)
