"""Guards for handing a stranger's file to a library."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO
from xml.parsers import expat

from topocli.core import limits
from topocli.core.errors import InputError

_MOST_REASON = 120  # characters


@contextmanager
def reading_as(form: str) -> Iterator[None]:
    """A damaged file can make a library raise almost anything; say which form it failed as."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, ImportError):
        raise
    except Exception as error:
        reason = str(error).partition("\n")[0][:_MOST_REASON] or type(error).__name__
        raise InputError(
            f"is not a whole {form} ({reason}); correct it, or save it again"
        ) from None


@contextmanager
def needing_library(form: str) -> Iterator[None]:
    """A reader's library may have no build for this Python. Only its own form is then missing."""
    try:
        yield
    except ImportError as error:
        raise missing_library(form, error.name or str(error)) from None


def missing_library(form: str, module: str) -> InputError:
    """Return the refusal of a form, given with its article, whose library cannot be imported."""
    library = module.partition(".")[0]
    return InputError(
        f"is {form}, which needs the library {library}, and that is missing or too old; install "
        f"or upgrade it with `pip install -U {library}`, or save the file in another form"
    )


def check_xml(file: IO[bytes]) -> None:
    """Refuse deep nesting, and entities, which could name other files or swell without end."""
    depth = 0

    def enter(name: str, attributes: object) -> None:
        nonlocal depth
        depth += 1
        limits.FILE_DEPTH.check(depth, "nesting")

    def leave(name: str) -> None:
        nonlocal depth
        depth -= 1

    def refuse(*declaration: object) -> None:
        raise InputError("declares XML entities, which are never expanded; delete its DOCTYPE")

    parser = expat.ParserCreate()
    parser.StartElementHandler = enter
    parser.EndElementHandler = leave
    parser.EntityDeclHandler = refuse
    parser.ParseFile(file)
