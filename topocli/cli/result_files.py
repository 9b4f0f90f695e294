"""Finding and opening the result files that `plot` and `report` are given."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from topocli.cli.flags import matching_files
from topocli.core.errors import InputError, Spelling

if TYPE_CHECKING:
    from topocli.output.tables.points import RunTable

result_paths = click.argument(
    "paths",
    metavar="PATH...",
    nargs=-1,
    required=True,
    type=click.Path(path_type=Path),
    callback=matching_files,
)


def result_files(paths: Sequence[Path]) -> dict[Path, Path]:
    """Return each file, with its path within the folder that was named."""
    files: dict[Path, Path] = {}
    for path in paths:
        if not path.exists():
            raise InputError(f"{path} does not exist; name a result file, or a folder of them")
        if not path.is_dir():
            files[path] = Path(path.name)
            continue
        inside = sorted(path.rglob("[!.]*.npz"))
        if not inside:
            raise InputError(f"{path} holds no .npz result file; make one with topocli run")
        files |= {file: file.relative_to(path) for file in inside}
    return files


class Skipper:
    """One unfit file or figure is named, and does not stop the others."""

    def __init__(self) -> None:
        self.has_skipped = False

    @contextmanager
    def skipping(self) -> Iterator[None]:
        """Turn bad input inside into a line on standard error."""
        try:
            yield
        except InputError as error:
            click.echo(f"skipped {error.spelled(Spelling.FLAG)}", err=True)
            self.has_skipped = True

    def opened(self, files: Iterable[Path]) -> dict[Path, "RunTable"]:
        """Return the rows of each file that can be read and has any."""
        from topocli.output.tables.points import RunTable
        from topocli.sweep.journal import load_results

        names = _short_names(list(files))
        tables = {}
        for file, name in names.items():
            with self.skipping():
                results = load_results(file)
                if not len(results):
                    raise InputError(f"{file}: holds no finished run yet")
                tables[file] = RunTable(results, name)
        return tables


def _short_names(files: Sequence[Path]) -> dict[Path, str]:
    """A file goes by its stem, or by its whole path if another has the same stem."""
    stems = Counter(file.stem for file in files)
    return {
        file: file.stem if stems[file.stem] == 1 else file.with_suffix("").as_posix()
        for file in files
    }
