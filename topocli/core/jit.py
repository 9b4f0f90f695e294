"""How loops are compiled and where the machine code is cached."""

import hashlib
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar, cast

import numba
from numba.misc.appdirs import AppDirs

Function = TypeVar("Function", bound=Callable[..., object])


def compiled(function: Function) -> Function:
    """Compile on first use and cache. The function may not allocate.

    Without numba's memory runtime no reference counts are kept, which would otherwise cost more
    than the arithmetic. There is no fastmath, so results do not depend on how the compiler orders
    a sum. The GIL is released, so that a Dask worker can still answer its scheduler. Return only
    numbers: building an array or named tuple runs Python code, which a pending Ctrl-C would break.
    """
    return _jit(function, _nrt=False)


def compiled_with_heap(function: Function) -> Function:
    """The same for a function that allocates."""
    return _jit(function, _nrt=True)


def compiled_within(function: Function) -> Function:
    """For a function that only compiled code calls: it is quicker to compile, and is inlined."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True}
    return cast(Function, numba.njit(_nrt=False, error_model="numpy", **options)(function))


def is_cached(function: Callable[..., object]) -> bool:
    """Whether a call would find machine code, in memory or on disk, and not wait for any."""
    folder = cache_folder(Path(function.__code__.co_filename).parent)
    stored = folder and any(Path(folder).rglob(f"*.{function.__name__}-*.nbc"))
    return bool(getattr(function, "signatures", None) or stored)


def _jit(function: Function, **options: object) -> Function:
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    usual = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = cache_folder(Path(function.__code__.co_filename).parent) or ""
    try:
        return cast(Function, numba.njit(cache=bool(numba.config.CACHE_DIR), **options)(function))
    finally:
        numba.config.CACHE_DIR = usual


def cache_folder(package: Path) -> str | None:
    """The first place that can be written, in a folder named after all the package's sources.

    numba notices a change to a function's own file, but not to the files of the functions that it
    calls. Its own fallback for a read-only install is one fixed folder, which would go stale.
    """
    sources = [Path(__file__), *sorted(package.glob("*.py"))]
    name = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]
    personal = AppDirs(appname="topocli", appauthor=False).user_cache_dir
    for place in filter(None, (numba.config.CACHE_DIR, package / "__pycache__", personal)):
        with suppress(OSError):
            (folder := Path(place) / name).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return str(folder)
    return None
