"""Refusing a bad name for an output file before any work is done."""

import os
from pathlib import Path

from topocli.core.errors import InputError


def check_target(
    target: Path | None, flag: str, endings: tuple[str, ...], inputs: list[Path]
) -> None:
    """Refuse an output file that has the wrong ending, is a folder, or is one of the inputs."""
    if target is None:
        return
    if target.suffix.lower() not in endings:
        raise InputError(f"{flag} {target}: the name must end in {' or '.join(endings)}")
    if os.path.isdir(target):  # noqa: PTH112, as Path.is_dir raises on a very long name
        raise InputError(f"{flag} {target} is a folder; give the name of a file")
    if target.resolve() in [each.resolve() for each in inputs]:
        raise InputError(f"{flag} {target} would overwrite the input; choose another name")
