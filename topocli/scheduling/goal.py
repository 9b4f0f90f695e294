"""What a plan is scored by."""

from typing import NamedTuple

import numpy as np

from topocli.core.array_types import Bools, Floats

OBJECTIVES = ("sum", "fair", "worst")
ROUNDING = 1e-7  # relative; the accuracy to which time is shared


def score(objective: str, rates: Floats) -> Floats:
    """Return the sum, the geometric mean or the least of the users' rates, along the last axis."""
    if objective == "sum":
        return np.asarray(rates.sum(axis=-1))
    if objective == "worst":
        return np.asarray(rates.min(axis=-1))
    with np.errstate(divide="ignore"):
        return np.asarray(np.exp(np.log(rates).mean(axis=-1)))


class RateGoal(NamedTuple):
    """An objective, and a floor under every user's rate. Rates have the users on the last axis."""

    objective: str
    floor: float = 0.0

    @property
    def needs_mixing(self) -> bool:
        """Say whether time must be shared. Without a floor, one transmission has the best sum."""
        return self.objective != "sum" or self.floor > 0

    def met(self, rates: Floats) -> Bools:
        """Say whether every user has the floor."""
        return np.asarray(rates.min(axis=-1) >= (1 - ROUNDING) * self.floor)

    def beats(self, rates: Floats, others: Floats) -> Bools:
        """Say whether the rates are better than the others by more than rounding.

        Rates that meet the floor beat those that miss it. Of two that miss it, the nearer wins.
        """

        def higher(objective: str) -> Bools:
            return np.asarray(score(objective, rates) > (1 + ROUNDING) * score(objective, others))

        if not self.floor:
            return higher(self.objective)
        others_miss = ~self.met(others)
        if_met = others_miss | higher(self.objective)
        if_missed = others_miss & higher("worst")
        return np.where(self.met(rates), if_met, if_missed)

    def upper_bound(self, weights: Floats, most: float) -> float:
        """Bound every plan's score, if no transmission has a weighted sum rate above `most`.

        This is Lagrangian duality. For `sum`, no weight may be below 1.
        """
        if self.objective == "worst":
            return most / float(weights.sum())
        if self.objective == "sum":
            return most - self.floor * float((weights - 1).sum())
        rates = np.maximum(1 / weights, self.floor)
        sum_of_logarithms = most + (np.log(rates) - weights * rates).sum()
        with np.errstate(over="ignore"):
            return float(np.exp(sum_of_logarithms / len(weights)))
