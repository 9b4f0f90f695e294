"""Refusing a bad name for an output file before any work is done."""

import codecs
import os
from collections.abc import Sequence
from pathlib import Path

from topocli.core.errors import InputError, Option
from topocli.storage.atomic import check_writable, writing

OUT = Option("out")
DRAW = Option("draw")
CSV = Option("csv")

PICTURE_ENDINGS = (".png", ".pdf", ".svg")
TABLE_START = ("network", "users", "status")  # the first columns of a table of many networks


def check_file(target: Path, option: Option, endings: Sequence[str]) -> None:
    """Refuse an output file that has the wrong ending, is a folder, or cannot be written."""
    if target.suffix.lower() not in endings:
        raise InputError(option, f" {target}: the name must end in {' or '.join(endings)}")
    if os.path.isdir(target):  # noqa: PTH112, as Path.is_dir raises on a very long name
        raise InputError(option, f" {target} is a folder; give the name of a file")
    check_writable(target)


def check_no_input(target: Path, option: Option, inputs: Sequence[Path]) -> None:
    """Refuse an output file that is one of the inputs."""
    if os.path.realpath(target) in map(os.path.realpath, inputs):
        raise InputError(option, f" {target} would overwrite the input; choose another name")


def check_table(path: Path, command: str, inputs: Sequence[Path]) -> None:
    """`--csv graphs/*.csv` would take the first network for the table, so only a table may go."""
    check_file(path, CSV, (".csv",))
    check_no_input(path, CSV, inputs)
    if path.is_file() and path.stat().st_size and not is_earlier_table(path):
        raise InputError(
            CSV,
            f" {path} would overwrite a file that is no table of {command}; "
            "choose another name, or delete it",
        )


def is_earlier_table(path: Path) -> bool:
    """Say whether `--csv` wrote this file, which is then no network of its folder."""
    start = ",".join(TABLE_START).encode()
    with writing(path):
        if not path.is_file():
            return False
        with path.open("rb") as file:
            head = file.read(len(codecs.BOM_UTF8) + len(start))
    return head.removeprefix(codecs.BOM_UTF8).startswith(start)
