"""The options that say how to read a file."""

import re
from dataclasses import dataclass, fields

FORMATS = ("table", "edges", "adjacency")
UNITS = ("power", "amplitude", "db")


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


def respelled(message: str, prefix: str) -> str:
    """Messages say "the option format", which suits a config. Give the name another prefix."""
    names = "|".join(field.name.replace("_", "-") for field in fields(Reading))
    return re.sub(rf"(?:the )?option (?=(?:sharing-)?(?:{names})\b)", prefix, message)
