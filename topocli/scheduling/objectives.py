"""What a plan is scored by."""

from typing import NamedTuple

import numpy as np

from topocli.core.array_types import Floats

OBJECTIVES = ("sum", "fair", "worst")
ROUNDING = 1e-7  # relative; the accuracy to which time is shared


def score(objective: str, rates: Floats) -> Floats:
    """The sum, the geometric mean or the least of the users' rates, along the last axis."""
    if objective == "fair":
        with np.errstate(divide="ignore"):
            return np.asarray(np.exp(np.log(rates).mean(axis=-1)))
    return np.asarray(rates.sum(axis=-1) if objective == "sum" else rates.min(axis=-1))


class Goal(NamedTuple):
    """An objective, and a floor under every user's rate."""

    objective: str
    floor: float = 0.0

    @property
    def needs_mixing(self) -> bool:
        """Without a floor, one transmission has the best sum rate."""
        return self != Goal("sum")

    def met(self, rates: Floats) -> bool:
        return bool(rates.min() >= (1 - ROUNDING) * self.floor)

    def beats(self, rates: Floats, others: Floats) -> bool:
        """By more than rounding. Of two that miss the floor, the one nearer to it wins."""
        if self.met(rates) != self.met(others):
            return self.met(rates)
        objective = self.objective if self.met(rates) else "worst"
        return bool(score(objective, rates) > (1 + ROUNDING) * score(objective, others))

    def upper_bound(self, weights: Floats, most: float) -> float:
        """On every plan's score, if no transmission has a weighted sum rate above `most`.

        This is Lagrangian duality. For `sum`, no weight may be below 1.
        """
        if self.objective == "worst":
            return most / float(weights.sum())
        if self.objective == "sum":
            return most - self.floor * float((weights - 1).sum())
        rates = np.maximum(1 / weights, self.floor)
        with np.errstate(over="ignore"):
            return float(np.exp((most + (np.log(rates) - weights * rates).sum()) / len(weights)))
