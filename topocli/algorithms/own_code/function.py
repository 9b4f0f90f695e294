"""A user's function, in a form that can be sent to a worker and that names its own faults."""

import inspect
import os
import pickle
import re
import sys
import traceback
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from topocli.algorithms.own_code import entry_points, sources
from topocli.algorithms.own_code.fingerprint import fingerprint
from topocli.core.errors import InputError, RunError, shown, suggestion

_IN_A_FILE = re.compile(r"(?P<file>.+\.py)(:(?P<function>[^:]*))?", re.IGNORECASE | re.DOTALL)


class OwnFunction(ABC):
    """A function that topocli did not write. It pickles, and is loaded where it is called."""

    name: str  # the function's own
    origin: str  # how the user named it, such as mine.py:descend
    file: Path | None = None  # the Python file that is run for it, if it was named by one

    @abstractmethod
    def _load(self) -> Any:
        """Return the function itself. This runs the user's code, so anything may be raised."""

    @abstractmethod
    def _digest(self) -> str:
        """Return a few characters that change whenever the code is edited."""

    def __eq__(self, other: object) -> bool:
        """Each task brings a copy of its own to a worker, and all load the same function."""
        return isinstance(other, OwnFunction) and other.load() is self.load()

    def __hash__(self) -> int:
        return hash(self.origin)

    @property
    def revision(self) -> str:
        """The function's `revision` attribute, or else a digest of its code."""
        function = self.load()
        return str(function.revision) if hasattr(function, "revision") else self._digest()

    def load(self) -> Callable[..., Any]:
        """Return the function, or raise an InputError that says why it cannot be had."""
        try:
            with redirect_stdout(sys.stderr):
                function: Callable[..., Any] = self._load()
        except InputError as error:
            raise InputError(f"{self.origin} cannot be used: {self._placed(error)}") from None
        except (Exception, SystemExit) as error:
            raise InputError(f"{self.origin} cannot be used: {self._described(error)}") from None
        if not callable(function):
            raise InputError(f"{self.origin} is {shown(function)}, not a function")
        return function

    def parameters_after(self, *arguments: str) -> list[inspect.Parameter]:
        """Return the named parameters that follow these arguments, which it must take first."""
        function = self.load()
        try:
            signature = inspect.signature(function)
            taken = signature.bind_partial(*arguments).arguments
        except (TypeError, ValueError):
            wanted = ", ".join(arguments)
            raise InputError(f"{self.origin} cannot be used: it must take ({wanted})") from None
        return [
            parameter
            for name, parameter in signature.parameters.items()
            if name not in taken
            and parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
        ]

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        """Call the function as `running` does."""
        function = self.load()
        with self.running():
            return function(*arguments, **keywords)

    @contextmanager
    def running(self) -> Iterator[None]:
        """Send what the code prints to standard error, and turn what it raises into a RunError."""
        try:
            with redirect_stdout(sys.stderr):
                yield
        except (Exception, SystemExit) as error:
            raise RunError(f"{self.name} failed: {self._described(error)}") from error

    def _described(self, error: BaseException) -> str:
        return f"{type(error).__name__}: {self._placed(error)}"

    def _placed(self, error: BaseException) -> str:
        """Return the error's text, with the last line of the user's that led to it."""
        if isinstance(error, SyntaxError) and error.filename:
            return f"{error.msg} (at {_short(error.filename)}:{error.lineno})"
        frames = traceback.extract_tb(error.__traceback__)
        own = [frame for frame in frames if self._is_own(frame.filename)]
        if not own:
            return str(error)
        return f"{error} (at {_short(own[-1].filename)}:{own[-1].lineno}, in {own[-1].name})"

    def _is_own(self, filename: str) -> bool:
        return not sources.is_library(filename)


class FileFunction(OwnFunction):
    """A function in a Python file. It carries the source, so a worker needs no shared disk."""

    def __init__(self, file: Path, name: str, origin: str) -> None:
        self.name = name
        self.origin = origin
        self.file = file
        self._sources = sources.read_sources(file)

    def _load(self) -> Any:
        module = sources.module_of(self._sources)
        if not hasattr(module, self.name):
            defined = [
                name
                for name, value in vars(module).items()
                if inspect.isfunction(value) and value.__module__ == module.__name__
            ]
            remedy = suggestion(self.name, defined)
            raise InputError(f"the file has no function {self.name} ({remedy})")
        return getattr(module, self.name)

    def _digest(self) -> str:
        return self._sources.digest

    def _is_own(self, filename: str) -> bool:
        return any(filename == each.path for each in self._sources.files)


class PlainFunction(OwnFunction):
    """A function of the running program or notebook. It goes to a worker by value."""

    def __init__(self, function: Callable[..., Any]) -> None:
        inner = sources.innermost(function)
        self.name = getattr(inner, "__name__", type(inner).__name__).strip("<>")
        self.origin = f"the function {self.name}"
        self._function: Callable[..., Any] | None = function

    def __getstate__(self) -> dict[str, Any]:
        travelling = {"_pickled": self._pickled, "_fingerprint": self._fingerprint}
        return vars(self) | travelling | {"_function": None}

    @cached_property
    def _pickled(self) -> bytes:
        from topocli.algorithms.own_code.pickling import by_value

        try:
            return by_value(self.load())
        except (pickle.PickleError, TypeError, AttributeError, RecursionError) as error:
            raise InputError(
                f"{self.origin} cannot be sent to a worker process ({error}); "
                "make that object inside the function, or name the function as FILE.py:FUNCTION"
            ) from None

    @cached_property
    def _fingerprint(self) -> str:
        return fingerprint(self.load())

    def _load(self) -> Any:
        return _unpickled(self._pickled) if self._function is None else self._function

    def _digest(self) -> str:
        return self._fingerprint


class InstalledFunction(OwnFunction):
    """A plug-in: a function that an installed package offers through an entry point."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._module = entry_points.installed()[name].module
        self.origin = f"the plug-in {name} ({entry_points.installed()[name].value})"

    def _load(self) -> Any:
        return entry_points.load(self.name)

    def _digest(self) -> str:
        return sources.module_digest(self._module)

    def _is_own(self, filename: str) -> bool:
        module_file = getattr(sys.modules.get(self._module), "__file__", None)
        return filename == module_file or super()._is_own(filename)


def names_own_function(value: object) -> bool:
    """Say whether a value is a function, or names one in a file. Nothing is read or run."""
    return callable(value) or bool(_IN_A_FILE.fullmatch(str(value).strip()))


def own_function(value: object, folder: Path = Path()) -> OwnFunction:
    """Take a function, or `FILE.py:FUNCTION` with the file relative to `folder`.

    The file is read at once, but it is run only when the function is first needed.
    """
    if isinstance(value, OwnFunction):
        return value
    if callable(value):
        return PlainFunction(value)
    text = str(value).strip()
    named = _IN_A_FILE.fullmatch(text)
    if not named or not (named["function"] or "").strip():
        raise InputError(f"{shown(text)} names no function; write FILE.py:FUNCTION")
    file = folder / os.path.expanduser(named["file"])  # noqa: PTH111, as Path's would raise
    return FileFunction(file, named["function"].strip(), text)


@cache
def _unpickled(pickled: bytes) -> Any:
    return pickle.loads(pickled)


def _short(filename: str) -> str:
    """Return a file's path from the working folder, if it lies inside that."""
    path = Path(filename)
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)
