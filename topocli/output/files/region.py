"""A region as files."""

from pathlib import Path

from topocli.questions.region.answer import FILE_NAMES, RegionAnswer
from topocli.scheme.files import save_scheme
from topocli.storage.atomic import replacing
from topocli.storage.folders import remove_others

NAMES = FILE_NAMES


def save(region: RegionAnswer, folder: Path) -> None:
    """Save the region's files in place of those of an earlier one."""
    names = []
    for name, content, _ in region.files():
        names.append(name)
        if isinstance(content, str):
            with replacing(folder / name) as file:
                file.write(f"{content}\n".encode())
        else:
            save_scheme(folder / name, *content)
    remove_others(folder, NAMES, names)
