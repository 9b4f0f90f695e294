"""A digest of what a function does, for one that has no file of its own, as in a notebook.

It covers the function's code and defaults, and in turn the user's functions, classes and values
that it refers to. It leaves out file names and line numbers, which differ each time that a notebook
is run.
"""

import dis
import hashlib
import pickle
import sys
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

from topocli.algorithms.own_code.sources import DIGEST_LENGTH, is_own_module, module_digest

_PLAIN = (type(None), bool, int, float, complex, str, bytes)
_READS_A_GLOBAL = ("LOAD_GLOBAL", "LOAD_NAME")


def fingerprint(function: object) -> str:
    """Return a digest that stays the same until the function, or something it uses, is edited."""
    digest = hashlib.sha256()
    for piece in _pieces(function, {}):
        digest.update(piece if isinstance(piece, bytes) else ascii(piece).encode())
    return digest.hexdigest()[:DIGEST_LENGTH]


def _pieces(value: Any, within: dict[int, object]) -> Iterator[object]:
    """Yield plain values that describe this one. `within` holds those that it is a part of."""
    if isinstance(value, _PLAIN):
        yield value
    elif id(value) not in within:
        yield type(value).__name__
        for part in _parts(value):
            yield from _pieces(part, within | {id(value): value})


def _parts(value: Any) -> list[object]:
    if isinstance(value, list | tuple):
        return list(value)
    if isinstance(value, dict):
        return list(value.items())
    if isinstance(value, set | frozenset):
        return [*sorted(map(fingerprint, value))]
    if isinstance(value, ModuleType):
        is_edited = is_own_module(value) and value.__name__ in sys.modules
        return [value.__name__, module_digest(value.__name__) if is_edited else ""]
    if isinstance(value, CodeType):
        return [value.co_code, value.co_consts, value.co_names, value.co_varnames]
    if isinstance(value, FunctionType | type) and not _is_own(value):
        return [value.__module__, value.__qualname__]
    if isinstance(value, FunctionType):
        return _parts_of_function(value)
    if isinstance(value, type):
        members = {name: each for name, each in vars(value).items() if _is_written(name, each)}
        return [value.__bases__, members]
    if isinstance(value, property):
        return [value.fget]
    if hasattr(value, "__wrapped__"):  # as numba's and functools' decorators leave it
        return [value.__wrapped__]
    return _pickled_state(value)


def _parts_of_function(function: FunctionType) -> list[object]:
    names = sorted(set(_global_names(function.__code__)))
    used = {name: function.__globals__[name] for name in names if name in function.__globals__}
    enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
    return [function.__code__, function.__defaults__, function.__kwdefaults__, enclosed, used]


def _global_names(code: CodeType) -> Iterator[str]:
    for instruction in dis.get_instructions(code):
        if instruction.opname in _READS_A_GLOBAL:
            yield instruction.argval
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _global_names(constant)


def _is_own(value: FunctionType | type) -> bool:
    return is_own_module(sys.modules.get(value.__module__))


def _is_written(name: str, member: object) -> bool:
    """Say whether the author wrote this member of a class, as Python adds some of its own."""
    return isinstance(member, FunctionType) or not name.startswith("__")


def _pickled_state(value: Any) -> list[object]:
    """Return what pickle would store of an object, or nothing for a handle such as an open file."""
    try:
        state = value.__reduce_ex__(pickle.DEFAULT_PROTOCOL)
    except (TypeError, pickle.PickleError):
        return []
    return [list(part) if isinstance(part, Iterator) else part for part in state]
