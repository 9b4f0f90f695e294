"""Which files a folder or a pattern stands for."""

import glob
import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from topocli.core.errors import InputError, Note
from topocli.core.ordering import natural

_WILDCARD = re.compile(r"[*?]|\[.+\]")
# What systems and editors leave in a folder unasked, and what describes a data set.
_LITTER = re.compile(r"\..*|~\$.*|.*~|thumbs\.db|desktop\.ini|__macosx|__pycache__", re.IGNORECASE)
_ABOUT = re.compile(
    r"(read_?me|licen[cs]e|copying|citation|changelog|notice|(md5|sha\d+)sums?)(\..*)?",
    re.IGNORECASE,
)
_MOST_NAMED = 5


class FileList(NamedTuple):
    """Some files in natural order, each of them once."""

    files: list[Path]
    notes: list[Note]  # on what was passed over


def is_pattern(name: str, folder: Path = Path()) -> bool:
    """Return whether a name has wildcards. A file that is really called `net[1].txt` has none."""
    return bool(_WILDCARD.search(name)) and not os.path.lexists(folder / name)


def is_several(name: str, folder: Path = Path()) -> bool:
    """Return whether the name, which is relative to `folder`, is that of a folder or a pattern."""
    return os.path.isdir(folder / name) or is_pattern(name, folder)  # noqa: PTH112, long names


def fixed_folder(name: str, folder: Path = Path()) -> Path:
    """Return the innermost folder that holds all that the name stands for, whatever it matches."""
    parts = Path(name).parts
    if is_pattern(name, folder):
        wild = (i for i, part in enumerate(parts) if _WILDCARD.search(part))
        return folder.joinpath(*parts[: next(wild, len(parts) - 1)])
    return folder / name if is_several(name, folder) else (folder / name).parent


def listed(names: Iterable[str], folder: Path = Path(), besides: Sequence[Path] = ()) -> FileList:
    """Return the files that some files, folders or patterns stand for. `**` enters subfolders.

    A folder or pattern passes over subfolders, hidden files, a README and the like, and `besides`.
    """
    files: dict[str, Path] = {}
    notes = []
    others = {os.path.realpath(path) for path in besides}
    for name in names:
        found = [folder / name]
        if is_several(name, folder):
            inside = [path for path in _inside(name, folder) if not _LITTER.fullmatch(path.name)]
            found = [p for p in inside if _may_be_network(p) and os.path.realpath(p) not in others]
            if not found:
                raise InputError(_nothing_in(name, folder, inside))
            passed = set(inside) - set(found)
            if passed:
                notes.append(Note(f"passed over {_some(passed)}").at(folder / name))
        for path in found:
            files.setdefault(os.path.abspath(path), path)  # noqa: PTH100, a link is a file apart
    return FileList(sorted(files.values(), key=_order), notes)


def _inside(name: str, folder: Path) -> list[Path]:
    if is_pattern(name, folder):
        matches = map(Path, glob.glob(name, root_dir=folder, recursive=True))  # noqa: PTH207
        return [
            folder / match for match in matches if not ("**" in name and (folder / match).is_dir())
        ]
    try:
        return list((folder / name).iterdir())
    except OSError as error:
        raise InputError(f"{folder / name}: cannot be read: {error.strerror}") from None


def _may_be_network(path: Path) -> bool:
    """A broken link may be one, so that it is named as a file that cannot be read."""
    is_file = os.path.isfile(path) or not os.path.exists(path)  # noqa: PTH110, PTH113
    return is_file and not _ABOUT.fullmatch(path.name)


def _nothing_in(name: str, folder: Path, inside: list[Path]) -> str:
    path = folder / name
    what = "matches" if is_pattern(name, folder) else "holds"
    if any(each.is_dir() for each in inside):
        below = f"{Path(name).as_posix()}/**/*"
        return f"{path} {what} no network file; for those in its subfolders, give '{below}'"
    return f"{path} {what} no network file" + (f", only {_some(inside)}" if inside else "")


def _some(paths: Iterable[Path]) -> str:
    names = [f"{path.name}/" if path.is_dir() else path.name for path in sorted(paths, key=_order)]
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more


def _order(path: Path) -> list[object]:
    return [natural(part) for part in path.parts]
