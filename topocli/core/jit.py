"""How loops are compiled and where the machine code is cached."""

import hashlib
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar, cast

import numba
from numba.core.registry import cpu_target
from numba.misc.appdirs import AppDirs

Function = TypeVar("Function", bound=Callable[..., object])

_NAME_LENGTH = 16  # hexadecimal digits; Windows limits the length of a path
_IMPORTS_OF_COMPILED_CODE = (b"import numba", b"from numba", b"from topocli.core.jit")


def compiled(function: Function) -> Function:
    """Compile the function on first use, and cache it. It may not allocate.

    Without numba's memory runtime no reference counts are kept, which would otherwise cost more
    than the arithmetic. There is no fastmath, so results do not depend on how the compiler orders
    a sum. The GIL is released, so that a Dask worker can still answer its scheduler. Return only
    numbers: building an array or named tuple runs Python code, which a pending Ctrl-C would break.
    """
    return _compile_and_cache(function, allocates=False)


def compiled_with_heap(function: Function) -> Function:
    """Compile a function that allocates, in every other respect as `compiled` does."""
    return _compile_and_cache(function, allocates=True)


def compiled_within(function: Function) -> Function:
    """Compile a function that only compiled code calls. That is quicker, and it is inlined."""
    decorate = numba.njit(
        _nrt=False,
        error_model="numpy",
        no_cpython_wrapper=True,
        no_cfunc_wrapper=True,
        forceinline=True,
    )
    return cast(Function, decorate(function))


def is_cached(function: Callable[..., object]) -> bool:
    """Say whether a call would find machine code for this processor, in memory or on disk."""
    if getattr(function, "signatures", None):
        return True
    folder = cache_folder(_package_of(function))
    if folder is None:
        return False
    return any(Path(folder).rglob(f"*.{function.__name__}-*.nbc"))


def cache_folder(package: Path) -> str | None:
    """Return the folder for a package's machine code, in the first place that can be written.

    numba's own fallback for a read-only install is one fixed folder, which would go stale.
    """
    name = _folder_name(package)
    personal = AppDirs(appname="topocli", appauthor=False).user_cache_dir
    for place in (numba.config.CACHE_DIR, package / "__pycache__", personal):
        if place and _can_be_written(Path(place) / name):
            return str(Path(place) / name)
    return None


def _compile_and_cache(function: Function, allocates: bool) -> Function:
    folder = cache_folder(_package_of(function))
    decorate = numba.njit(
        cache=folder is not None,
        _nrt=allocates,
        nogil=True,
        error_model="numpy",
        no_cfunc_wrapper=True,
    )
    usual_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = folder or ""
    try:
        return cast(Function, decorate(function))
    finally:
        numba.config.CACHE_DIR = usual_folder


def _package_of(function: Callable[..., object]) -> Path:
    return Path(function.__code__.co_filename).parent


def _folder_name(package: Path) -> str:
    """Return a name that changes with everything on which the machine code depends.

    numba notices a change to a function's own file, but not to the files of the functions that it
    calls. It tells processors apart only in an index, which it writes without a lock. So two kinds
    of node with one home could each give the same file's name to their own code.
    """
    processor = cpu_target.target_context.codegen().magic_tuple()
    target = (processor, numba.__version__, sys.implementation.cache_tag)
    digest = hashlib.sha256(repr(target).encode())
    for source in _sources(package):
        digest.update(source)
    return digest.hexdigest()[:_NAME_LENGTH]


def _sources(package: Path) -> list[bytes]:
    """Return this file, the package's files, and the compiled code of the packages around it."""
    sources = [Path(__file__).read_bytes(), *_files_in(package)]
    for outer in package.parents:
        if not (outer / "__init__.py").exists():
            break
        for source in _files_in(outer):
            if any(line in source for line in _IMPORTS_OF_COMPILED_CODE):
                sources.append(source)
    return sources


def _files_in(folder: Path) -> list[bytes]:
    return [path.read_bytes() for path in sorted(folder.glob("*.py"))]


def _can_be_written(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
