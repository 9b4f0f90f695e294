"""A folder of output files whose names follow a pattern. Files of other names are left alone."""

import re
from collections.abc import Collection
from pathlib import Path

from topocli.core.errors import InputError
from topocli.storage.atomic import writing


def check_folder(folder: Path, names: re.Pattern[str], inputs: list[Path]) -> None:
    """Refuse a bad folder before any work is done."""
    with writing(folder):
        if (blocker := next(each for each in (folder, *folder.parents) if each.exists())).is_file():
            raise InputError(f"{blocker} is a file; give a folder")
    for path in inputs:
        if names.fullmatch(path.name) and path.resolve().parent == folder.resolve():
            raise InputError(f"would overwrite the input {path}; choose another folder")


def remove_others(folder: Path, names: re.Pattern[str], written: Collection[str]) -> None:
    """Remove what an earlier answer left, which would pass for a part of this one."""
    with writing(folder):
        for path in folder.iterdir():
            if names.fullmatch(path.name) and path.name not in written:
                path.unlink()
