"""How this package is compiled and where the machine code is cached."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., object])

# numba notices a change to a function's own file, but not to the files of the functions that it
# calls. A cache folder named after all the sources cannot go stale.
_HERE = Path(__file__).parent
_SOURCES = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(_HERE.glob("*.py"))))
_CACHE = Path(numba.config.CACHE_DIR or _HERE / "__pycache__") / _SOURCES.hexdigest()[:16]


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


def _jit(function: Function, **options: object) -> Function:
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(_CACHE)
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # neither the install nor the user's cache folder is writable
        return cast(Function, numba.njit(**options)(function))
    finally:
        numba.config.CACHE_DIR = usual
