"""A plan shares time between transmissions."""

from typing import NamedTuple, Self

import numpy as np

from topocli.core.array_types import Floats
from topocli.scheduling.transmission import Transmission


class TimePlan(NamedTuple):
    """Time sharing between transmissions, with the rates that each gives, in bit/s/Hz."""

    parts: list[Transmission]
    times: Floats  # they add up to 1
    part_rates: Floats  # parts × users

    @classmethod
    def in_equal_turns(cls, parts: list[Transmission], part_rates: Floats) -> Self:
        """Return the plan that gives each part the same time."""
        return cls(parts, np.full(len(parts), 1 / len(parts)), part_rates)

    @property
    def rates(self) -> Floats:
        """Return each user's rate over the whole plan."""
        return np.asarray(self.times @ self.part_rates)

    @property
    def has_schemes(self) -> bool:
        """Say whether any part is a topological scheme, and not a slot."""
        return any(part.beams for part in self.parts)
