"""The flags that say how to read a network file."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from topocli.core.errors import Option, Spelling, located
from topocli.reading.options import (
    FORMATS,
    KEYWORDS,
    RULES,
    SLICE_AXES,
    UNITS,
    ReadOptions,
    placeholder,
    respelled,
    slice_choice,
)

if TYPE_CHECKING:
    from topocli.core.array_types import Bools
    from topocli.network.model import Network

Command = Callable[..., None]

_MOST_SHOWN = 24  # rows and columns of a network that is shown as it was read


def reads_links(command: Command) -> Command:
    """Give a command the reading flags. It gets them as one argument, `read_options`."""
    return _with_flags(command, KEYWORDS)


def reads_gains(command: Command) -> Command:
    """Do as `reads_links` does, without the flags that mean nothing for a file of gains."""
    options = {
        keyword: option
        for keyword, option in KEYWORDS.items()
        if option.within or RULES[option.name].for_gains
    }
    return _with_flags(command, options)


def _with_flags(command: Command, options: dict[str, Option]) -> Command:
    @functools.wraps(command)
    def with_read_options(*arguments: Any, **given: Any) -> None:
        keywords = {keyword: given.pop(keyword) for keyword in options}
        command(*arguments, read_options=ReadOptions.from_keywords(keywords), **given)

    decorated: Command = with_read_options
    for option in reversed(options.values()):
        decorated = _flag(option)(decorated)
    return decorated


def _flag(option: Option) -> Callable[[Command], Command]:
    rule = RULES[option.name]
    flag = option.spelled(Spelling.FLAG)
    words = rule.help
    metavar = rule.metavar
    if option.within:
        words = f"{Option(option.name).spelled(Spelling.FLAG)} for the sharing file."
        metavar = metavar.partition("|")[0]  # its slice cannot be all
    if rule.is_switch:
        return click.option(flag, is_flag=True, help=words)
    if rule.choices:
        return click.option(flag, type=click.Choice(rule.choices, case_sensitive=False), help=words)
    return click.option(flag, metavar=metavar, help=words)


def shown_network(network: "Network", sharing: str) -> list[str]:
    """Return the lines that show a small network as it was read. `sharing` is the flag's value."""
    lines = shown_matrix("Links as read (rows: receivers; columns: transmitters)", network.links)
    if sharing.lower() not in ("none", "full"):
        title = "Sharing as read (rows: transmitters; columns: messages)"
        lines += shown_matrix(title, network.sharing)
    return lines


def _number(context: click.Context, parameter: click.Parameter, value: str | None) -> float | None:
    if value is None:
        return None
    from topocli.core.values import real

    with located(parameter.opts[0]):
        return placeholder(value) if parameter.opts[0].endswith("no-link") else real()(value)


def _slice(context: click.Context, parameter: click.Parameter, value: str | None) -> object:
    with located("--slice"):
        return None if value is None else slice_choice(value)


_ANY_SLICE: dict[str, Any] = {
    "metavar": "N|all",
    "callback": _slice,
    "help": "Which network of a stack, from 1, or all of them.",
}
_READING: dict[str, dict[str, Any]] = {
    "format": {
        "type": click.Choice(FORMATS),
        "help": "What a file of 2 or 3 columns is.",
    },
    "variable": {"metavar": "NAME", "help": "Which matrix, sheet or column of weights."},
    "slice": {
        "metavar": "N",
        "type": click.IntRange(1),
        "help": "Which page of a 3-D array, from 1.",
    },
    "slice-axis": {
        "type": click.Choice(SLICE_AXES, case_sensitive=False),
        "help": "Which axis of a 3-D array counts its networks.",
    },
    "threshold": {
        "metavar": "X",
        "callback": _number,
        "help": "Gains above this, or losses below it, are links.",
    },
    "gains-in": {
        "type": click.Choice(UNITS, case_sensitive=False),
        "help": "What the entries are; amplitudes count by magnitude.",
    },
    "no-link": {
        "metavar": "X",
        "callback": _number,
        "help": "The entry that means nothing was heard; nan for gaps.",
    },
    "transpose": {"is_flag": True, "help": "Rows and columns are the other way round."},
    "undirected": {"is_flag": True, "help": "Every entry goes both ways."},
}
_FOR_LINKS = {
    "--sharing-keep-diagonal": "--keep-diagonal for the sharing file.",
    "--keep-diagonal": "Leave a zero diagonal as it is.",
    "--side-information": "NETWORK lists what each receiver knows.",
}


def gains_options(command: Command) -> Command:
    """Each once for the first file and once for the sharing file."""
    for name, settings in reversed(_READING.items()):
        same: dict[str, Any] = settings | {"help": f"--{name} for the sharing file."}
        command = click.option(f"--sharing-{name}", **same)(command)
    for name, settings in reversed(_READING.items()):
        command = click.option(f"--{name}", **_ANY_SLICE if name == "slice" else settings)(command)
    return click.option(
        "--users", metavar="N", type=click.IntRange(1), help="How many users an edge list has."
    )(command)


def reading_options(command: Command) -> Command:
    """Those of `gains_options`, and the ones that only links have."""
    command = gains_options(command)
    for flag, words in _FOR_LINKS.items():
        command = click.option(flag, is_flag=True, help=words)(command)
    return command


def as_flags(message: str) -> str:
    """A reader's message for the command line: "the option format" becomes "--format"."""
    return respelled(str(message), "--")


def read_given_network(
    path: Path, streams: str, given: dict[str, Any]
) -> tuple["Network", list[str]]:
    """The network, and lines that say how it was read and, if it is small, show it."""
    from topocli.reading.loading import OPTIONS, network_and_notes

    options = {name: given[name] for name in OPTIONS}
    network, notes = network_and_notes(path, given["sharing"], stream_counts(streams), options)
    notes += shown_matrix("Links as read (rows: receivers; columns: transmitters)", network.links)
    if given["sharing"].lower() not in ("none", "full"):
        notes += shown_matrix(
            "Sharing as read (rows: transmitters; columns: messages)", network.sharing
        )
    return network, notes


def stream_counts(streams: str) -> int | list[int]:
    """From --streams: one count for all users, or a list with one for each."""
    from topocli.core.values import whole

    with located("--streams"):
        counts = [whole(0)(count) for count in streams.split(",")]
    return counts if len(counts) > 1 else counts[0]


def shown_matrix(title: str, matrix: "Bools") -> list[str]:
    """The lines that print a matrix of 0 and 1 with row numbers; none if it is too large."""
    if max(matrix.shape) > _MOST_SHOWN:
        return []
    rows = (" ".join(str(int(entry)) for entry in row) for row in matrix)
    return [f"{title}:", *(f"  {number:2} | {row}" for number, row in enumerate(rows, 1))]
