"""The options that say how to read a file: flags, config keys and keywords all come from here.

`--help` imports this module, so whatever is slow to import is imported only when it is needed.
"""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

from topocli.core import limits
from topocli.core.errors import InputError, Option, located, shown, suggestion

FLAT_FORMATS = ("flat-columns", "flat-rows")
FORMATS = ("table", "edges", "adjacency", "lists", "metis", *FLAT_FORMATS)
UNITS = ("power", "amplitude", "db", "loss-db")
SLICE_AXES = ("first", "last")
ALL_SLICES = "all"  # as the option slice, where many networks can be taken
NO_PLACEHOLDER = -math.inf  # as the option no_link: every finite entry is meant
SHARING_GROUP = "sharing"  # what stands before the name of an option for the sharing file


def _switch(value: object) -> bool:
    if value not in (True, False):
        raise InputError(f"must be True or False, got {shown(value)}")
    return bool(value)


def _threshold(value: object) -> float:
    from topocli.core.values import real

    return real()(value)


def _user_count(value: object) -> int:
    from topocli.core.values import whole

    return whole(1, limits.USERS)(value)


def _placeholder(value: object) -> float:
    text = str(value).strip().lower()
    text = re.sub(r"\.(?=nan|inf)", "", text)  # as YAML spells them
    try:
        return NO_PLACEHOLDER if text == "none" else float(text)
    except ValueError:
        raise InputError(f"must be a number, nan or none, got {shown(value)}") from None


def _slice_choice(value: object) -> int | str:
    from topocli.core.values import whole

    text = str(value).strip().lower()
    if text == ALL_SLICES:
        return ALL_SLICES
    if text.isalpha():
        raise InputError(f"must be a whole number from 1 or {ALL_SLICES}, got {shown(value)}")
    return whole(1)(value)


class OptionRule(NamedTuple):
    """What a front end needs to offer one option. Without a metavar or choices, it is a switch."""

    help: str
    metavar: str = ""
    convert: Callable[[object], object] = _switch
    choices: tuple[str, ...] = ()
    for_sharing: bool = True  # whether it has a twin for the sharing file
    for_gains: bool = True  # whether it means anything for a file of gains

    @property
    def is_switch(self) -> bool:
        """Whether the option is only on or off."""
        return not (self.metavar or self.choices)

    def checked(self, value: object) -> object:
        """Return the option's value from text or from a Python value."""
        if not self.choices:
            return self.convert(value)
        from topocli.core.values import one_of

        return one_of(*self.choices)(value)


def _option(*arguments: Any, **settings: Any) -> Any:
    rule = OptionRule(*arguments, **settings)
    return field(default=False if rule.is_switch else None, metadata={"rule": rule})


@dataclass(frozen=True)
class ReadOptions:
    """What a network's file, and its sharing file, cannot say about themselves."""

    side_information: bool = _option(
        "NETWORK lists what each receiver knows.", for_sharing=False, for_gains=False
    )
    keep_diagonal: bool = _option("Leave a zero diagonal as it is.", for_gains=False)
    users: int | None = _option(
        "How many users an edge list has.", "N", _user_count, for_sharing=False
    )
    format: str | None = _option("What a file is, where it could be two things.", choices=FORMATS)
    variable: str | None = _option("Which matrix, sheet or column of weights.", "NAME", str)
    slice: int | str | None = _option(
        "Which network of a stack, from 1, or all of them.", "N|all", _slice_choice
    )
    slice_axis: str | None = _option(
        "Which axis of a 3-D array counts its networks.", choices=SLICE_AXES
    )
    threshold: float | None = _option(
        "Gains above this, or losses below it, are links.", "X", _threshold
    )
    gains_in: str | None = _option(
        "What the entries are; amplitudes count by magnitude.", choices=UNITS
    )
    no_link: float | None = _option(
        "The entry that means nothing was heard; nan for gaps.", "X", _placeholder
    )
    transpose: bool = _option("Rows and columns are the other way round.")
    undirected: bool = _option("Every entry goes both ways.")
    for_sharing: "ReadOptions | None" = None

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, object]) -> "ReadOptions":
        """Check and convert options such as `threshold` and `sharing_variable`. None is unset."""
        own: dict[str, Any] = {}
        of_sharing: dict[str, Any] = {}
        for keyword, value in keywords.items():
            if keyword not in KEYWORDS:
                remedy = suggestion(keyword, KEYWORDS)
                raise InputError(f"{keyword} is not a reading option ({remedy})")
            if value is None:
                continue
            option = KEYWORDS[keyword]
            group = of_sharing if option.within else own
            with located(option):
                group[option.name] = RULES[option.name].checked(value)
        return cls(**own, for_sharing=cls(**of_sharing) if of_sharing else None)

    @property
    def sharing(self) -> "ReadOptions":
        """The options for the sharing file."""
        return self.for_sharing or ReadOptions()

    @property
    def takes_all_slices(self) -> bool:
        """Whether every network of a stack is asked for."""
        return self.slice == ALL_SLICES

    def given(self) -> list[Option]:
        """Return the options that are set, without those for the sharing file."""
        values = {name: getattr(self, name) for name in RULES}
        return [
            Option(name)
            for name, value in values.items()
            if value is not None and value is not False
        ]


RULES: dict[str, OptionRule] = {
    each.name: each.metadata["rule"] for each in fields(ReadOptions) if each.metadata
}
KEYWORDS = {name: Option(name) for name in RULES} | {
    f"{SHARING_GROUP}_{name}": Option(name, within=SHARING_GROUP)
    for name, rule in RULES.items()
    if rule.for_sharing
}
