"""Where the table and the schemes of many networks go, without harm to any input."""

import codecs
import os
import re
import tempfile
from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path
from typing import Any

from topocli.cli.targets import check_target
from topocli.core.errors import InputError
from topocli.reading.many import Found
from topocli.storage.atomic import writing

_HEADER = b"network,users,status,"


def is_earlier_table(path: Path) -> bool:
    """Whether `solve --csv` wrote this file, which is then no network of its folder."""
    with writing(path):
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return file.read(64).removeprefix(codecs.BOM_UTF8).startswith(_HEADER)


def check_table(path: Path, inputs: list[Path]) -> None:
    """`--csv graphs/*.csv` would take the first network for the table, so only a table may go."""
    check_target(path, "--csv", (".csv",), inputs)
    if path.is_file() and path.stat().st_size and not is_earlier_table(path):
        raise InputError(
            f"--csv {path} would overwrite a file that is no table of solve; "
            "choose another name, or delete it"
        )


class SchemeFolder:
    """`graphs/a.txt` gets `a.npz`, and slice 3 of `H.npy` gets `H_3.npz`.

    Files in several folders keep those folders, and endings stay if only they tell two files apart.
    """

    def __init__(
        self,
        folder: Path,
        paths: Sequence[Path],
        files: list[Path],
        inputs: list[Path],
        numbered: bool,
    ) -> None:
        with writing(folder):
            is_file = folder.is_file() or folder.suffix.lower() in (".npz", ".mat")
        if is_file and not folder.is_dir():
            raise InputError(f"--out {folder}: several networks need a folder for their schemes")
        if os.path.realpath(folder) in map(os.path.realpath, paths):
            raise InputError(
                f"--out {folder} is the folder of the networks, where the schemes would be taken "
                f"for networks; choose another, such as {folder / 'schemes'}"
            )
        self._folder, self._numbered = folder, numbered
        self._stems = dict(zip(files, _distinct_stems(files), strict=True))
        self._refuse_to_overwrite(inputs)
        with writing(folder):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()

    def path_of(self, found: Found[Any]) -> Path:
        """Of one network's scheme."""
        number = f"_{found.slice or 1}" if self._numbered else ""
        return self._folder / f"{self._stems[found.path]}{number}.npz"

    def _refuse_to_overwrite(self, inputs: list[Path]) -> None:
        stems = {_entry(self._folder / stem) for stem in self._stems.values()}
        target = re.compile(r"(.*)_\d+\.npz" if self._numbered else r"(.*)\.npz", re.DOTALL)
        for path in inputs:
            matches = map(target.fullmatch, (_entry(path), os.path.realpath(path).casefold()))
            if any(match and match[1] in stems for match in matches):
                raise InputError(
                    f"--out {self._folder} would overwrite the input {path}; choose another folder"
                )


def _entry(path: Path) -> str:
    """What a write to this path replaces, on a file system that may ignore case."""
    return str(Path(os.path.realpath(path.parent), path.name)).casefold()


def _distinct_stems(files: list[Path]) -> list[str]:
    parts = [Path(os.path.abspath(file)).parts for file in files]  # noqa: PTH100, links stay
    levels = zip(*(each[:-1] for each in parts), strict=False)
    shared = max(1, len([*takewhile(lambda level: len(set(level)) == 1, levels)]))
    names = [Path(*each[shared:]) for each in parts]
    for stems in ([str(name.with_suffix("")) for name in names], list(map(str, names))):
        if len({stem.casefold() for stem in stems}) == len(files):
            return stems
    return [str(name.with_name(f"{i}_{name.name}")) for i, name in enumerate(names, 1)]
