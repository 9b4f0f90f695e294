"""What `--out` stands for: a scheme file, a folder of them, or a folder with an answer's files."""

import os
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from topocli.core.errors import InputError
from topocli.core.phrases import counted
from topocli.output.files.checks import OUT, check_file
from topocli.questions.answer import AnswerFile
from topocli.scheme.files import save_scheme
from topocli.storage.atomic import check_writable, copy_to_all, replacing, writing
from topocli.storage.folders import OutputFolder

_SCHEME_ENDINGS = (".npz", ".mat")
_SUBFOLDER_NAMES = re.compile(r"slice_\d+|network_\d+_.*", re.DOTALL)
_LONGEST_STEM = 60  # characters of a network's name in that of its subfolder


class NetworkFiles(NamedTuple):
    """The files of many networks."""

    named: Sequence[Path]  # as the user gave them: files, folders and patterns
    files: Sequence[Path]
    sliced: bool  # every slice of a file is a network

    @property
    def is_one_stack(self) -> bool:
        """Say whether all the networks are slices of one file."""
        return self.sliced and len(self.files) == 1


class NetworkPlace(NamedTuple):
    """Where one of many networks came from."""

    number: int  # among all the networks, from 1
    file: Path
    slice: int  # from 1


class Destination(ABC):
    """A place for the files of answers. Making one refuses a bad place, and writes nothing."""

    @abstractmethod
    def save(self, files: Iterable[AnswerFile], place: NetworkPlace | None = None) -> None:
        """Save the files of one network among many or, without a place, those of the whole run."""

    @abstractmethod
    def summary(self) -> str:
        """Say what was written, or nothing if nothing was."""


def destination_for(
    out: Path,
    file_names: re.Pattern[str] | None,
    protected: Sequence[Path],
    many: NetworkFiles | None = None,
) -> Destination:
    """Return the destination for a question with these `file_names`. It spares `protected`."""
    if many and os.path.realpath(out) in map(os.path.realpath, many.named):
        raise InputError(
            OUT,
            f" {out} is the folder of the networks, where its files would be taken for networks; "
            f"choose another, such as {out / 'answers'}",
        )
    if file_names:
        return _AnswerFolder(OutputFolder(out, file_names, _SUBFOLDER_NAMES), protected, many)
    return _SchemeFolder(out, protected, many) if many else _SchemeFile(out)


class _SchemeFile(Destination):
    def __init__(self, path: Path) -> None:
        check_file(path, OUT, _SCHEME_ENDINGS)
        self._path = path
        self._summary = ""

    def save(self, files: Iterable[AnswerFile], place: NetworkPlace | None = None) -> None:
        (file,) = files
        _write(self._path, file)
        self._summary = f"wrote {self._path}, {file.remark}".removesuffix(", ")

    def summary(self) -> str:
        return self._summary


class _SchemeFolder(Destination):
    """`graphs/a.txt` gets `a.npz`, and slice 3 of `H.npy` gets `H_3.npz`.

    Files in several folders keep those folders, and endings stay if only they tell two files apart.
    """

    def __init__(self, folder: Path, protected: Sequence[Path], many: NetworkFiles) -> None:
        with writing(folder):
            is_file = folder.is_file() or folder.suffix.lower() in _SCHEME_ENDINGS
        if is_file and not folder.is_dir():
            raise InputError(OUT, f" {folder}: several networks need a folder for their schemes")
        self._folder = folder
        self._sliced = many.sliced
        self._stems = dict(zip(many.files, _distinct_stems(many.files), strict=True))
        self._count = 0
        self._refuse_to_overwrite(protected)
        check_writable(folder, is_folder=True)

    def save(self, files: Iterable[AnswerFile], place: NetworkPlace | None = None) -> None:
        for file in files:
            assert place is not None
            number = f"_{place.slice}" if self._sliced else ""
            _write(self._folder / f"{self._stems[place.file]}{number}.npz", file)
            self._count += 1

    def summary(self) -> str:
        return f"wrote {counted(self._count, 'scheme')} in {self._folder}" if self._count else ""

    def _refuse_to_overwrite(self, protected: Sequence[Path]) -> None:
        stems = {_entry(self._folder / stem) for stem in self._stems.values()}
        target = re.compile(r"(.*)_\d+\.npz" if self._sliced else r"(.*)\.npz", re.DOTALL)
        for path in protected:
            for name in (_entry(path), os.path.realpath(path).casefold()):
                match = target.fullmatch(name)
                if match and match[1] in stems:
                    raise _would_overwrite(self._folder, path)


class _AnswerFolder(Destination):
    """It holds the files of one answer, or a subfolder with them for each of many networks.

    The files of an earlier run go as soon as the first new answer is saved.
    """

    def __init__(
        self, folder: OutputFolder, protected: Sequence[Path], many: NetworkFiles | None
    ) -> None:
        check_writable(folder.path, is_folder=True)
        for path in protected:
            if folder.would_replace(path):
                raise _would_overwrite(folder.path, path)
        self._folder = folder
        self._is_one_stack = many is not None and many.is_one_stack
        self._is_cleared = False
        self._own_files: list[Path] = []
        self._subfolders = 0

    def save(self, files: Iterable[AnswerFile], place: NetworkPlace | None = None) -> None:
        folder = self._folder.path / self._subfolder(place) if place else self._folder.path
        written = []
        for file in files:
            _write(folder / file.name, file)
            copies = [folder / name for name in file.copies]
            copy_to_all(folder / file.name, copies)
            written += [folder / file.name, *copies]
        if place:
            self._subfolders += 1
        else:
            self._own_files += written
        if written and not self._is_cleared:
            self._folder.remove_all_but(set(written))
            self._is_cleared = True

    def summary(self) -> str:
        parts = [path.name for path in self._own_files if path.suffix != ".npz"]
        if schemes := len(self._own_files) - len(parts):
            parts.append(counted(schemes, "scheme file"))
        if self._subfolders:
            parts.append(counted(self._subfolders, "subfolder"))
        if not parts:
            return ""
        *others, last = parts
        listed = f"{', '.join(others)} and {last}" if others else last
        return f"wrote {listed} in {self._folder.path}"

    def _subfolder(self, place: NetworkPlace) -> str:
        if self._is_one_stack:
            return f"slice_{place.slice}"
        return f"network_{place.number}_{place.file.stem[:_LONGEST_STEM]}"


def _write(path: Path, file: AnswerFile) -> None:
    if isinstance(file.content, tuple):
        save_scheme(path, *file.content)
        return
    pieces = [file.content] if isinstance(file.content, str) else file.content
    with replacing(path) as target:
        target.writelines(piece.encode() for piece in pieces)
        target.write(b"\n")


def _would_overwrite(folder: Path, path: Path) -> InputError:
    return InputError(OUT, f" {folder} would overwrite the input {path}; choose another folder")


def _entry(path: Path) -> str:
    """Return what a write to this path replaces, on a file system that may ignore case."""
    return str(Path(os.path.realpath(path.parent), path.name)).casefold()


def _distinct_stems(files: Sequence[Path]) -> list[str]:
    """Return the shortest names that tell the files apart, below the folder that holds them all."""
    paths = [Path(os.path.abspath(file)) for file in files]  # noqa: PTH100, links stay
    levels = zip(*(path.parent.parts for path in paths), strict=False)
    common = list(takewhile(lambda level: len(set(level)) == 1, levels))
    depth = max(1, len(common))  # drives may differ, but are left out
    names = [Path(*path.parts[depth:]) for path in paths]
    without_endings = [str(name.with_suffix("")) for name in names]
    for stems in (without_endings, list(map(str, names))):
        if len({stem.casefold() for stem in stems}) == len(files):
            return stems
    return [str(name.with_name(f"{i}_{name.name}")) for i, name in enumerate(names, 1)]
