"""A folder that holds the output of one run. Files of other names are never touched."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from topocli.storage.atomic import writing


class OutputFolder(NamedTuple):
    """A folder, with the names of the files and of the subfolders that a run may write in it."""

    path: Path
    file_names: re.Pattern[str]
    subfolder_names: re.Pattern[str]

    def would_replace(self, file: Path) -> bool:
        """Say whether a run could overwrite or remove this file."""
        own = self.path.resolve()
        for path in (file.parent.resolve() / file.name, file.resolve()):
            folder = path.parent
            in_subfolder = folder.parent == own and self.subfolder_names.fullmatch(folder.name)
            if self.file_names.fullmatch(path.name) and (folder == own or in_subfolder):
                return True
        return False

    def remove_all_but(self, written: Collection[Path]) -> None:
        """Remove what an earlier run left, which would pass for a part of this one."""
        with writing(self.path):
            for folder in (*self._subfolders(), self.path):
                earlier = [path for path in self._files_in(folder) if path not in written]
                for path in earlier:
                    path.unlink()
                if earlier and folder != self.path:
                    with suppress(OSError):  # it still holds other files
                        folder.rmdir()

    def _subfolders(self) -> Iterator[Path]:
        for path in self.path.iterdir():
            if (
                self.subfolder_names.fullmatch(path.name)
                and path.is_dir()
                and not path.is_symlink()
            ):
                yield path

    def _files_in(self, folder: Path) -> Iterator[Path]:
        for path in folder.iterdir():
            if self.file_names.fullmatch(path.name) and not path.is_dir():
                yield path
