"""Typed config values. They arrive as the text that was typed, so no YAML guess can alter them."""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, model_validator

from topocli.core import limits
from topocli.core.errors import InputError, Part, Spelling, shown, suggestion

Place = tuple[str | int, ...]  # the keys and positions that lead to a value

_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?"
_LONGEST_NUMBER = 99  # characters
_MOST_IN_A_HINT = 8  # numbers
_PERCENT = 100
_TRUTH = {"true": True, "false": False}


class Section(BaseModel):
    """A mapping in which an unknown key is refused, with the nearest known one."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            raise InputError(f"must be a mapping of key: value, got {shown(data)}")
        for key in data:
            if key not in cls.model_fields:
                meant = "d_k" if key in ("streams", "d") else key
                raise KeyProblem(
                    (key,), f"is not a known key ({suggestion(meant, cls.model_fields)})"
                )
        return data


class KeyProblem(InputError):
    """A fault in the value at `place`. The message reads on from the key's name."""

    def __init__(self, place: Place, *parts: Part) -> None:
        super().__init__(*parts)
        self.place = place

    @classmethod
    def first_of(cls, error: ValidationError, within: Place = ()) -> "KeyProblem":
        """Return the first fault that pydantic found, for a value that stands at `within`."""
        first = error.errors()[0]
        cause = first.get("ctx", {}).get("error")
        place = (*within, *first["loc"])
        if isinstance(cause, KeyProblem):
            place += cause.place
        if first["type"] == "missing":
            return cls(place, "is missing; add it")
        if cause is None:
            return cls(place, f"is {shown(first['input'])}: {first['msg'].lower()}")
        return cls(place, cause if isinstance(cause, InputError) else str(cause))

    def sentence(self) -> str:
        """Return the whole message, which begins with the key's name as a config has it."""
        name = ".".join(key for key in self.place if isinstance(key, str))
        return f"{name} {self.spelled(Spelling.KEY)}".strip()


@contextmanager
def blaming(place: Place, prefix: str = "") -> Iterator[None]:
    """Lay any InputError that has no place yet at this one."""
    try:
        yield
    except KeyProblem:
        raise
    except InputError as error:
        raise KeyProblem(place, prefix, error) from None


def is_number(value: object) -> bool:
    """Say whether a value is written as a finite number."""
    text = str(value).strip()
    if len(text) > _LONGEST_NUMBER or not re.fullmatch(_NUMBER, text):
        return False
    return math.isfinite(float(text))


def number(value: object, whole: bool = False) -> Decimal:
    """Return a finite number, exactly as written. With `whole`, no hint suggests a decimal."""
    text = str(value).strip()
    if is_number(text):
        return Decimal(text)
    meant = _probably_meant(text, whole)
    hint = f" (did you mean {meant}?)" if meant else ""
    raise InputError(f"must be a finite number, got {shown(value)}{hint}")


def _probably_meant(text: str, whole: bool) -> str | None:
    """Several numbers may be a list, groups of thousands, or a decimal with a comma."""
    pieces = re.split(r"[\s,;]+", text)
    if len(pieces) < 2 or not all(re.fullmatch(_NUMBER, piece) for piece in pieces):
        return None
    if re.fullmatch(r"[1-9]\d{0,2}([, ]\d{3})+", text):
        return "".join(pieces)
    as_list = f"[{', '.join(pieces[:_MOST_IN_A_HINT])}]"
    if re.fullmatch(r"-?\d+,\d+", text) and not whole:
        return f"{'.'.join(pieces)} or {as_list}"
    return as_list


def real(least: float = -math.inf, most: float = math.inf) -> Callable[[object], float]:
    """Return a converter to a float from `least` to `most`, both included."""

    def convert(value: object) -> float:
        result = float(number(value)) + 0.0  # no negative zero
        if least <= result <= most:
            return result
        hint = ""
        if least == 0 and most < result <= _PERCENT:
            guess = result / 10 if result < 10 else result / _PERCENT
            hint = f" (did you mean {guess:g}? Decimals take a point, not a comma)"
        span = f"between {least:g} and {most:g}" if most < math.inf else f"at least {least:g}"
        raise InputError(f"must be {span}, got {value}{hint}")

    return convert


def whole(least: int, limit: limits.Limit | None = None) -> Callable[[object], int]:
    """Return a converter to an integer that is at least `least` and within the limit."""

    def convert(value: object) -> int:
        result = number(value, whole=True)
        if result != result.to_integral_value() or result < least:
            raise InputError(f"must be a whole number from {least}, got {value}")
        if limit:
            limit.check(int(result), "is too large")
        return int(result)

    return convert


def positive(value: object) -> float:
    """Convert to a finite float above 0."""
    if float(number(value)) <= 0:
        raise InputError(f"must be above 0, got {value}")
    return float(number(value))


def tolerance(value: object) -> float:
    """Convert to a residual at which a rank may be accepted: above 0 and below 1."""
    if positive(value) >= 1:
        raise InputError(f"must be below 1, which X = 0 reaches, got {value}; the paper has 1e-3")
    return positive(value)


def one_of(*names: str) -> Callable[[object], str]:
    """Return a converter to one of these lower-case names, from any case."""

    def convert(value: object) -> str:
        name = str(value).strip().lower()
        if name not in names:
            raise InputError(f"cannot be {shown(value)} ({suggestion(name, names)})")
        return name

    return convert


def is_range(value: object) -> bool:
    """Say whether a value is a MATLAB range: `first:last` or `first:step:last`."""
    if not isinstance(value, str) or value.count(":") not in (1, 2):
        return False
    return all(map(is_number, value.split(":")))


def as_meant(written: object) -> Any:
    """Return the number or truth value that a text stands for, also inside lists and mappings."""
    if isinstance(written, list):
        return [as_meant(each) for each in written]
    if isinstance(written, dict):
        return {key: as_meant(each) for key, each in written.items()}
    if not isinstance(written, str):
        return written
    text = written.strip()
    if is_number(text):
        return int(text) if re.fullmatch(r"[+-]?\d+", text) else float(text)
    return _TRUTH.get(text.lower(), written)


def several(
    convert: Callable[[Any], Any], value: object, with_ranges: bool = True
) -> tuple[Any, ...]:
    """Convert one value, a list or a MATLAB range to a tuple without repeats."""
    items = value if isinstance(value, list) else [value]
    if not items:
        raise InputError("is an empty list; give at least one value")
    values: list[Any] = []
    for position, item in enumerate(items):
        try:
            members = _members(str(item)) if with_ranges and is_range(item) else [item]
            values += map(convert, members)
            limits.CONFIG_VALUES.check(len(values), "has too many values")
        except InputError as error:
            raise KeyProblem((position,), error) from None
    by_text = {repr(each): each for each in values}  # a value may be a list, which has no hash
    return tuple(by_text.values())


def sweep(convert: Callable[[Any], Any]) -> BeforeValidator:
    """Return the validator of a config key that takes one value, a list or a range."""
    return BeforeValidator(lambda value: several(convert, value))


def _members(text: str) -> list[str]:
    """Write a range out, in decimal arithmetic so that its ends are exact."""
    first, *middle, last = map(number, text.split(":"))
    step = middle[0] if middle else Decimal(1)
    count = math.floor((last - first) / step) + 1 if step else 0
    if count < 1 or (count == 1 and first != last):
        raise InputError(f"has the range {text}, which takes no step; write first:step:last")
    limits.CONFIG_VALUES.check(count, f"has too many values in {text}")
    return [str(first + i * step) for i in range(count)]


Count = Annotated[int, BeforeValidator(whole(1))]
Natural = Annotated[int, BeforeValidator(whole(0))]
Positive = Annotated[float, BeforeValidator(positive)]
Tolerance = Annotated[float, BeforeValidator(tolerance)]
NotNegative = Annotated[float, BeforeValidator(real(0))]
