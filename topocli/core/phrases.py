"""Counts and lists as they stand in a sentence."""

from collections.abc import Sequence


def plural(noun: str, count: int) -> str:
    """The noun as it follows this count: with an s, unless that is 1."""
    return noun if count == 1 else f"{noun}s"


def first_few(names: Sequence[str], most: int) -> str:
    """Up to `most` names with commas between, and dots if there are more."""
    return ", ".join([*names[:most], "..."] if len(names) > most else names)
