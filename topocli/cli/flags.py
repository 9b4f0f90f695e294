"""The flags that are the same in several commands, and what their values stand for."""

import glob
import os
from collections.abc import Callable, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar

import click

Flags = TypeVar("Flags")
Command = TypeVar("Command", bound=Callable[..., None])

PATH = click.Path(path_type=Path)
FILE = click.Path(dir_okay=False, path_type=Path)

_SHARING_WORDS = ("none", "full")

sharing = click.option(
    "--sharing",
    metavar="none|full|FILE",
    help="Which transmitter may hold which message.  [default: none]",
)
as_json = click.option(
    "--json", "as_json", is_flag=True, help="Print the answer as JSON; the rest goes to stderr."
)
table = click.option("--csv", "table", type=FILE, help="Save a table of the networks' answers.")
jobs = click.option(
    "--jobs",
    metavar="N",
    type=click.IntRange(1, 1024),
    help="Worker processes.  [default: the allowed CPUs]",
)
options = click.option(
    "--option", "options", metavar="KEY=VALUE", multiple=True, help="An option of the algorithm."
)
seed = click.option("--seed", metavar="N", help="Seed of the random numbers.  [default: 0]")


def networks(metavar: str) -> Callable[[Command], Command]:
    """Give a command its argument `paths`: the files, folders and patterns of its networks."""
    return click.argument("paths", metavar=f"{metavar}...", nargs=-1, required=True, type=PATH)


def matching_files(
    context: click.Context, parameter: click.Parameter, paths: Sequence[Path]
) -> tuple[Path, ...]:
    """Expand the patterns in an argument, which no shell has done on Windows or inside quotes."""
    expanded: list[Path] = []
    for path in paths:
        matches = [] if os.path.lexists(path) else glob.glob(str(path), recursive=True)  # noqa: PTH207
        expanded += [Path(match) for match in sorted(matches)] or [path]
    return tuple(expanded)


def taken(kind: type[Flags], given: dict[str, Any]) -> Flags:
    """Return a dataclass of those among the given flags that it has fields for."""
    return kind(**{field.name: given[field.name] for field in fields(kind)})  # type: ignore[arg-type]


def sharing_files(value: str | None) -> list[Path]:
    """Return the file that `--sharing` names, or nothing if it is a word."""
    return [] if value is None or value.lower() in _SHARING_WORDS else [Path(value)]


def say_no_effect(flag: str, where: str) -> None:
    """Tell the user that a flag was given in vain."""
    click.echo(f"note: {flag} has no effect {where}", err=True)
