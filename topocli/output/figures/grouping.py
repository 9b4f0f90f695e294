"""Sorting summaries into curves, panels and pages."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TypeVar

from topocli.output.figures import style
from topocli.output.tables.summary import Summary, describe, varying
from topocli.sweep.config import TOPOLOGY_KEYS

Item = TypeVar("Item")
Name = TypeVar("Name", bound=Hashable)


def grouped(items: Iterable[Item], name: Callable[[Item], Name]) -> dict[Name, list[Item]]:
    """The items that share each value of `name`, in the order of their first appearance."""
    groups: dict[Name, list[Item]] = {}
    for item in items:
        groups.setdefault(name(item), []).append(item)
    return groups


def by_other_keys(summaries: Sequence[Summary], *besides: str) -> dict[str, list[Summary]]:
    """By the values of the other keys that vary, written as a title."""
    others = [name for name in varying(s.key for s in summaries) if name not in besides]
    return grouped(summaries, lambda s: style.typeset(describe(s.key, others)))


def pages(items: Sequence[Item], size: int) -> dict[str, Sequence[Item]]:
    """Runs of `size` items, by the ending of their file name: none if all fit on one page."""
    starts = range(0, len(items), size)
    return {f"_{i // size + 1}" if len(starts) > 1 else "": items[i : i + size] for i in starts}


def families(summaries: Iterable[Summary]) -> dict[str, list[Summary]]:
    """Each topology apart, by the ending of its file name: none if there is only one."""
    groups = grouped(summaries, _family)
    return {f"_{name}" if len(groups) > 1 else "": group for name, group in groups.items()}


def _family(summary: Summary) -> str:
    """The topology, told by its parameter, so that no text from a file reaches a file name."""
    names = (name for name, key in TOPOLOGY_KEYS.items() if getattr(summary.key, key) is not None)
    return next(names, "networks")
