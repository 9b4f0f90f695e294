"""A user's Python file and its neighbours: read as text here, and run from that text anywhere."""

import ast
import hashlib
import importlib
import inspect
import os
import site
import sys
import sysconfig
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from importlib.abc import MetaPathFinder, SourceLoader
from importlib.machinery import ModuleSpec
from importlib.util import spec_from_loader
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from topocli.core import limits
from topocli.core.errors import InputError

DIGEST_LENGTH = 12  # hexadecimal digits of a revision
_PACKAGE = Path(__file__).parents[2]


class SourceFile(NamedTuple):
    """One Python file, under the name by which it is imported."""

    module: str
    path: str
    text: bytes


class SourceSet(NamedTuple):
    """The file that the user named, and after it the modules beside it that it imports."""

    files: tuple[SourceFile, ...]
    digest: str


def read_sources(file: Path) -> SourceSet:
    """Read a file, and whatever it imports from its own folder, without running any of it."""
    file = Path(os.path.abspath(file))  # noqa: PTH100, as a link should keep its own folder
    text = _read(file)
    neighbours: dict[str, SourceFile] = {}
    unread = list(_imported_names(text))
    while unread:
        for module, path in _files_of(unread.pop(), file.parent):
            if module not in neighbours:
                neighbours[module] = SourceFile(module, str(path), _read(path))
                unread += _imported_names(neighbours[module].text)
    others = sorted(neighbours.values())
    texts = [text, *(each.text for each in others)]
    # A checkout on Windows has other line ends, and is still the same code.
    digest = _digest(b"\0".join(texts).replace(b"\r\n", b"\n"))
    return SourceSet((SourceFile(f"_topocli_own_{digest}", str(file), text), *others), digest)


def module_of(sources: SourceSet) -> ModuleType:
    """Return the named file as a module, which is run the first time that it is asked for."""
    _importer_of(sources).take_precedence()
    return importlib.import_module(sources.files[0].module)


@cache
def module_digest(name: str) -> str:
    """Return the digest of an imported module's file."""
    path = Path(getattr(sys.modules[name], "__file__", None) or "")
    return _digest(path.read_bytes() if path.is_file() else b"")


def innermost(function: Callable[..., Any]) -> Any:
    """Return the function that is left when `partial` and decorators are taken off."""
    inner = inspect.unwrap(function)
    return innermost(inner.func) if isinstance(inner, partial) else inner


def is_library(filename: str) -> bool:
    """Say whether a file belongs to Python, to an installed package or to topocli."""
    return filename.startswith(("<frozen", *_library_folders()))


def is_own_module(module: ModuleType | None) -> bool:
    """Say whether a module is the user's: the running script or notebook, or a file of theirs."""
    if module is None or module.__name__ == "__main__":
        return True
    filename = getattr(module, "__file__", None)
    return isinstance(filename, str) and not is_library(filename)


@cache
def _library_folders() -> tuple[str, ...]:
    folders = [sysconfig.get_path("stdlib"), site.getusersitepackages(), str(_PACKAGE)]
    folders += [each for each in sys.path if Path(each).name in ("site-packages", "dist-packages")]
    return tuple(folder + os.sep for folder in folders)


class _Importer(MetaPathFinder, SourceLoader):  # type: ignore[misc]
    """Imports modules from the text that was read, whatever the disk holds by now."""

    def __init__(self, files: Sequence[SourceFile]) -> None:
        self._paths = {each.module: each.path for each in files}
        self._texts = {each.path: each.text for each in files}

    def take_precedence(self) -> None:
        """Put these modules in place of any earlier versions, or namesakes from another folder."""
        if self in sys.meta_path:
            sys.meta_path.remove(self)
        sys.meta_path.insert(0, self)
        for name, path in self._paths.items():
            loader = getattr(sys.modules.get(name), "__loader__", None)
            if isinstance(loader, _Importer) and loader._texts.get(path) != self._texts[path]:
                del sys.modules[name]

    def find_spec(
        self, fullname: str, path: object = None, target: object = None
    ) -> ModuleSpec | None:
        if fullname in self._paths:
            return spec_from_loader(fullname, self)
        if any(module.startswith(f"{fullname}.") for module in self._paths):
            return ModuleSpec(fullname, None, is_package=True)  # a folder with no __init__.py
        return None

    def get_filename(self, fullname: str) -> str:
        return self._paths[fullname]

    def get_data(self, path: str) -> bytes:
        return self._texts[path] if path in self._texts else Path(path).read_bytes()


@cache
def _importer_of(sources: SourceSet) -> _Importer:
    return _Importer(sources.files)


def _read(file: Path) -> bytes:
    try:
        limits.TEXT_BYTES.check(file.stat().st_size, f"bytes in {file}")
        text = file.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror}") from None
    if text.startswith((b"\xff\xfe", b"\xfe\xff")):
        raise InputError(f"{file} is saved as UTF-16, which Python cannot run; save it as UTF-8")
    return text


def _imported_names(text: bytes) -> Iterator[str]:
    """Yield the dotted names that a file may import. A fault of syntax shows when it is run."""
    try:
        tree = ast.parse(text)
    except (SyntaxError, ValueError):
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def _files_of(name: str, folder: Path) -> Iterator[tuple[str, Path]]:
    """Yield the modules in this folder that an import of the name needs. A package comes whole."""
    parts = name.split(".")
    if parts[0] in sys.stdlib_module_names or parts[0] == _PACKAGE.name:
        return
    for depth in range(1, len(parts) + 1):
        place = folder.joinpath(*parts[:depth])
        if (place / "__init__.py").is_file():
            for path in place.rglob("*.py"):
                module = ".".join(path.relative_to(folder).with_suffix("").parts)
                yield module.removesuffix(".__init__"), path
            return
        if place.with_suffix(".py").is_file():
            yield ".".join(parts[:depth]), place.with_suffix(".py")
            return


def _digest(text: bytes) -> str:
    return hashlib.sha256(text).hexdigest()[:DIGEST_LENGTH]
