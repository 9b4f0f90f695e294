"""What is asked about a network, and of which algorithm. Commands, sweeps and Python all ask so."""

import math
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from numbers import Rational
from typing import Any, Self

import numpy as np

from topocli.algorithms.registry import Method
from topocli.core.context import Context
from topocli.core.errors import InputError, located, shown
from topocli.core.phrases import plural
from topocli.network.generators import Purpose, trial_generator
from topocli.network.model import Network


@dataclass(frozen=True)
class LeastRank:
    """The least rank at the network's own stream counts."""


@dataclass(frozen=True)
class UpToStreams:
    """The best DoF with 1 to `most` streams for each user, with and without sharing."""

    most: int


@dataclass(frozen=True)
class AnyStreams:
    """Over all stream counts, the largest multiple of a demand, or else the largest weighted sum.

    Without `amounts`, every user's is 1.
    """

    amounts: tuple[Fraction, ...] | None = None
    is_demand: bool = True

    @classmethod
    def of(cls, given: Any, is_demand: bool) -> Self:
        """From numbers, or from text such as `1, 0.5, 1/3`."""
        with located("demand" if is_demand else "weights"):
            parts = listed(given) if isinstance(given, str) else given
            if not isinstance(parts, Iterable) or isinstance(parts, dict | set):
                raise InputError(f"must be a list with a number for each user, got {shown(given)}")
            amounts = tuple(map(_amount, parts))
            if not any(amounts):
                raise InputError("must be above 0 for at least one user")
        return cls(amounts, is_demand)

    def amounts_for(self, network: Network) -> tuple[Fraction, ...]:
        """One for each of its users."""
        if self.amounts and (count := len(self.amounts)) != network.users:
            raise InputError(
                f"{'demand' if self.is_demand else 'weights'}: {count} {plural('number', count)} "
                f"for {network.users} {plural('user', network.users)}; give one for each"
            )
        return self.amounts or (Fraction(1),) * network.users


@dataclass(frozen=True)
class FewestMessages:
    """The least rank with at most `most` shared messages, and the fewest that it needs."""

    most: int | None = None


Question = LeastRank | UpToStreams | AnyStreams | FewestMessages


def _say_nothing(stage: str) -> None:
    pass


@dataclass(frozen=True)
class Request:
    """A question, with all that its answer depends on beside the network."""

    method: Method
    question: Question = field(default_factory=LeastRank)
    seed: int = 0
    trial: int = 0
    explain: bool = False  # also look for the fewest users that need the rank
    announce: Callable[[str], None] = _say_nothing  # is told each stage, in a few words
    context: Context = field(default_factory=Context)

    def __post_init__(self) -> None:
        if not (self.method.proves or isinstance(self.question, LeastRank | UpToStreams)):
            raise InputError(
                f"{self.method.name} only looks for a low rank at fixed streams; any streams, "
                "unequal rates and the least sharing need --algorithm exact"
            )

    def generator(self, network: Network) -> np.random.Generator:
        """A fresh one, so that every question starts from the same random numbers."""
        return trial_generator(self.seed, network.users, self.trial, Purpose.SOLVER)

    def started(self) -> Self:
        """With the method's time limit running from now, unless one already runs."""
        limit = self.method.options.get("time_limit") if self.method.proves else None
        deadline = min(self.context.deadline, time.monotonic() + (limit or math.inf))
        return replace(self, context=self.context._replace(deadline=deadline))

    def one_of(self, parts: int) -> Self:
        """With an equal part of the time that is left."""
        deadline = time.monotonic() + self.context.left() / parts
        return replace(self, context=self.context._replace(deadline=deadline))


def listed(text: str) -> list[str]:
    """The items of `1,2`, `1 2` or `[1, 2]`. Never by both marks: `0,5 0,5` is not four numbers."""
    inner = text.strip().strip("[]()")
    return inner.split(",") if "," in inner else inner.split() or [text]


def _amount(value: Any) -> Fraction:
    """A float stands for the simplest fraction that gives it, such as 1/3."""
    try:
        if isinstance(value, Rational) or (isinstance(value, str) and "/" in value):
            amount = Fraction(str(value))
        else:
            amount = Fraction(repr(number := float(value)))
            simple = amount.limit_denominator(10**6)
            amount = simple if float(simple) == number else amount
    except (TypeError, ValueError, ZeroDivisionError):
        raise InputError(f"{shown(value)} is not a number, such as 2, 0.5 or 1/3") from None
    if amount and not Fraction(1, 10**12) <= amount <= 10**12:
        allowed = "may not be negative" if amount < 0 else "must be 0, or from 1e-12 to 1e12"
        raise InputError(f"{allowed}, got {value}")
    return amount
