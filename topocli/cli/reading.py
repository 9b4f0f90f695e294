"""The flags that say how to read a network file."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from topocli.core.errors import InputError, located

if TYPE_CHECKING:
    from topocli.network.model import Network

Command = Callable[..., None]


def _threshold(
    context: click.Context, parameter: click.Parameter, value: str | None
) -> float | None:
    if value is None:
        return None
    from topocli.core.values import real

    with located(parameter.opts[0]):
        return real()(value)


_READING: dict[str, dict[str, Any]] = {
    "format": {
        "type": click.Choice(["table", "edges"]),
        "help": "What a file of 2 or 3 columns is.",
    },
    "variable": {"metavar": "NAME", "help": "Which matrix to take from a file with several."},
    "threshold": {"metavar": "X", "callback": _threshold, "help": "Entries above this count as 1."},
    "transpose": {"is_flag": True, "help": "Rows and columns are the other way round."},
    "undirected": {"is_flag": True, "help": "Every entry goes both ways."},
    "keep-diagonal": {"is_flag": True, "help": "Leave a zero diagonal as it is."},
}


def reading_options(command: Command) -> Command:
    """Each once for NETWORK and once for the sharing file."""
    for name, settings in reversed(_READING.items()):
        same: dict[str, Any] = settings | {"help": f"--{name} for the sharing file."}
        command = click.option(f"--sharing-{name}", **same)(command)
    for name, settings in reversed(_READING.items()):
        command = click.option(f"--{name}", **settings)(command)
    command = click.option(
        "--users", metavar="N", type=click.IntRange(1), help="How many users an edge list has."
    )(command)
    return click.option(
        "--side-information", is_flag=True, help="NETWORK lists what each receiver knows."
    )(command)


def read_given_network(
    path: Path, streams: str, given: dict[str, Any]
) -> tuple["Network", list[str]]:
    from topocli.core.values import whole
    from topocli.network.files import Reading, read_links, read_sharing
    from topocli.network.model import Network

    keys = [name.replace("-", "_") for name in _READING]
    reading = Reading(**{key: given[key] for key in (*keys, "side_information", "users")})
    links, notes = read_links(path, reading)
    sharing = given["sharing"]
    if sharing.lower() not in ("none", "full"):
        if not Path(sharing).exists():
            raise InputError(f"--sharing must be none, full or a file, but {sharing} is not there")
        reading = Reading(**{key: given[f"sharing_{key}"] for key in keys})
        sharing, more = read_sharing(Path(sharing), reading, links)
        notes += more
    with located("--streams"):
        counts = [whole(1)(count) for count in streams.split(",")]
    with located(path):
        return Network(links, sharing, counts if len(counts) > 1 else counts[0]), notes
