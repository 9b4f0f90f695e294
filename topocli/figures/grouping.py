"""Sorting summaries into curves, panels and pages."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TypeVar

Item = TypeVar("Item")
Name = TypeVar("Name", bound=Hashable)


def grouped(items: Iterable[Item], name: Callable[[Item], Name]) -> dict[Name, list[Item]]:
    groups: dict[Name, list[Item]] = {}
    for item in items:
        groups.setdefault(name(item), []).append(item)
    return groups


def pages(items: Sequence[Item], size: int) -> dict[str, Sequence[Item]]:
    """Runs of `size` items, by the ending of their file name: none if all fit on one page."""
    starts = range(0, len(items), size)
    return {f"_{i // size + 1}" if len(starts) > 1 else "": items[i : i + size] for i in starts}
