"""The order in which people count names."""

import re


def natural(name: str) -> tuple[list[str | int], str]:
    """Return a sort key that puts `net2` before `net10`, whatever their case."""
    pieces = re.split(r"([0-9]+)", name.casefold())
    return [int(piece) if i % 2 else piece for i, piece in enumerate(pieces)], name
