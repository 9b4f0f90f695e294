"""The best DoF that was found, and its ceiling."""

import math
from dataclasses import dataclass
from enum import Enum
from fractions import Fraction
from typing import Any

from topocli.core import limits
from topocli.core.phrases import decimal, fraction_text, is_readable, named
from topocli.questions.answer import Number, Standing
from topocli.questions.scheme_answer import Account, Solution

_SHOWN_DENOMINATOR = 500  # from here on, a ceiling is shown with decimals if they are exact
_COUNTING = "counting"  # as the argument, where no chain of users explains the ceiling


class Aim(Enum):
    """The quantity that is made as large as it can be. The values head its column in a table."""

    EQUAL = "DoF"
    DEMAND = "multiple"
    SUM = "sum DoF"
    WEIGHTED_SUM = "weighted sum"

    @property
    def is_sum(self) -> bool:
        """Say whether some users may get nothing."""
        return self in (Aim.SUM, Aim.WEIGHTED_SUM)


@dataclass(frozen=True, repr=False)
class DofSolution(Solution):
    """The answer of `best_dof`. Here `optimal` says that the value meets its ceiling.

    Attributes:
        user_dof: each user's streams, divided by the rank.
        value: the DoF of every user, or the multiple of the demand, or the weighted sum.
        value_ceiling: no scheme has a higher value, at any numbers of streams.
        dof_ceiling: the same for `dof`; None if the demands or weights are unequal.
        aim: which of these `value` is.
    """

    user_dof: tuple[Fraction, ...]
    value: Fraction
    value_ceiling: Fraction
    aim: Aim

    @property
    def objective(self) -> str:
        """Return "equal", "demand" or "sum"."""
        return "sum" if self.aim.is_sum else self.aim.name.lower()

    @property
    def weighted(self) -> bool:
        """Say whether the value is a sum with other weights than 1."""
        return self.aim is Aim.WEIGHTED_SUM

    @property
    def achieved(self) -> str:
        if self.aim is Aim.DEMAND:
            return f"{fraction_text(self.value)} times the demand"
        return f"{self.aim.value} {fraction_text(self.value)}"

    def as_json(self) -> dict[str, Any]:
        counts = self.network.streams.tolist()
        keys = super().as_json()
        keys["streams"] = counts[0] if len(set(counts)) == 1 else counts
        keys["dof_ceiling"] = None if self.dof_ceiling is None else float(self.dof_ceiling)
        if self.aim is not Aim.EQUAL:
            keys["user_dof"] = [float(dof) for dof in self.user_dof]
            keys["value"] = float(self.value)
            keys["value_ceiling"] = float(self.value_ceiling)
        return keys

    def account(self) -> Account:
        ceiling = self._ceiling_words()
        values = self._value_paragraphs() | {"Ceiling": [ceiling]}
        account = super().account()._replace(values=values, bottleneck_role="cap the DoF")
        if self.aim.is_sum:
            return account._replace(claim="", argument=_COUNTING)
        users = named("user", self.bottleneck).capitalize()
        allow = "allows" if len(self.bottleneck) == 1 else "allow"
        chain = set(self.network.owner[list(self.witness)].tolist())
        is_by_chain = self.aim is Aim.EQUAL and self.value_ceiling * len(chain) == 1
        return account._replace(
            claim=f"{users} alone {allow} no more than {ceiling}.",
            argument=self.proof if is_by_chain else _COUNTING,
        )

    def _own_standing(self) -> Standing:
        return super()._own_standing()._replace(value=self.value, bound=self.value_ceiling)

    def _best_words(self) -> str:
        return "best for any number of streams"

    def _gap_words(self) -> str:
        return f"no number of streams gives more than {decimal(self.value_ceiling, math.ceil)}"

    def _open_words(self) -> str:
        return f"at most {decimal(self.value_ceiling, math.ceil)}"

    def _cells(self) -> dict[str, Number]:
        return super()._cells() | {self.aim.value: self.value}

    def _details(self) -> list[str]:
        if self.aim is Aim.EQUAL:
            return [f"streams per user: {self.network.streams[0]}"]
        return [self.achieved, f"DoF by user: {', '.join(map(str, self.user_dof))}"]

    def _ceiling_words(self) -> str:
        """Write the ceiling as a fraction if it is a plain one, or if decimals are not exact."""
        ceiling = self.value_ceiling
        digits = decimal(ceiling, math.ceil)
        if ceiling == self.value:
            words = fraction_text(ceiling)
        elif ceiling.denominator < _SHOWN_DENOMINATOR:
            words = str(ceiling)
        elif Fraction(digits) == ceiling:
            words = digits.rstrip("0")
        else:  # rounding would hide that it is below 1
            words = str(ceiling) if is_readable(ceiling) or Fraction(digits) == 1 else digits
        return f"{words} times the demand" if self.aim is Aim.DEMAND else words

    def _value_paragraphs(self) -> dict[str, list[str]]:
        if self.aim is Aim.EQUAL:
            return {}
        users: dict[Fraction, list[int]] = {}
        for k, dof in enumerate(self.user_dof):
            users.setdefault(dof, []).append(k)
        served = [f"{named('user', users[dof])}: DoF {dof}" for dof in sorted(users, reverse=True)]
        if self.aim is Aim.DEMAND:
            return {"Served": served, "Demand": self._demand_paragraphs()}
        total = _with_digits(self.value, decimal(self.value))
        if self.weighted:
            return {"Served": served, "Sum": [f"{total}, weighted"]}
        return {"Served": served, "Sum DoF": [total]}

    def _demand_paragraphs(self) -> list[str]:
        if self.value >= 1:
            verdict = "it can be met"
        elif self.value_ceiling < 1:
            verdict = f"meeting it is {self.proved('impossible')}"
        else:
            verdict = "whether it can be met is open"
        digits = decimal(self.value)
        if Fraction(digits) == 1:  # a demand that is not met may not look as if it were
            digits = decimal(self.value, math.floor)
        multiple = _with_digits(self.value, digits)
        paragraphs = [f"{multiple} times the demand is reached: {verdict}"]
        if not (self.optimal or self.effort.larger_budget):
            paragraphs.append(
                "More search will not close the gap. A rounder demand may, as a user has at most "
                f"{limits.STREAMS_PER_USER.most} streams."
            )
        return paragraphs


def _with_digits(value: Fraction, digits: str) -> str:
    return f"{value} ({digits})" if is_readable(value) else digits
