"""What is asked of a network's gains."""

import re
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from topocli.algorithms.registry import DEFAULT_ALGORITHM, Method, method_of
from topocli.core import values
from topocli.core.array_types import Bools
from topocli.core.errors import Option, located
from topocli.network.channel import Gains
from topocli.questions.question import Headings, Question, Request
from topocli.questions.rates.answer import FILE_NAMES, LABELS, Comparison
from topocli.questions.rates.comparison import RateSettings, compare_methods
from topocli.reading.loader import LoadedGains
from topocli.scheduling.goal import OBJECTIVES, RateGoal

_MOST_DB = 300


class Deployment(NamedTuple):
    """A network's gains and its sharing."""

    gains: Gains
    held: Bools  # T × K
    threshold: float | None  # for the topological scheme; None seeks the best

    @classmethod
    def of(cls, loaded: LoadedGains) -> Self:
        """Return what the loader has read, without its notes."""
        return cls(loaded.gains, loaded.held, loaded.threshold)

    @property
    def users(self) -> int:
        """Return the number of receivers."""
        return len(self.gains.power)


@dataclass(frozen=True)
class CompareRates(Question[Deployment, Comparison]):
    """Which rates do the methods give at these SNRs, and what is the best plan?"""

    snr_db: tuple[float, ...]
    goal: RateGoal

    file_names = FILE_NAMES

    @classmethod
    def of(cls, snr_db: object, objective: object, min_rate: object) -> Self:
        """Return the question for text or for Python values, once they are checked."""
        with located(Option("snr_db")):
            if isinstance(snr_db, str):
                listed = re.split(r"[, ]+", snr_db.strip("[] "))
            else:
                listed = np.ravel(np.array(snr_db, dtype=object)).tolist()
            snrs = values.several(values.real(-_MOST_DB, _MOST_DB), listed)
        with located(Option("objective")):
            name = values.one_of(*OBJECTIVES)(objective)
        with located(Option("min_rate")):
            floor = values.real(0)(min_rate)
        return cls(snrs, RateGoal(name, floor))

    @property
    def headings(self) -> Headings:
        return Headings(shown=tuple(LABELS.values()), counted=(LABELS["best"],))

    def answer(self, deployment: Deployment, request: Request) -> Comparison:
        settings = RateSettings(self.snr_db, self.goal, deployment.threshold)
        return compare_methods(deployment.gains, deployment.held, settings, request.context)


def rates_method(time_limit: object) -> Method:
    """Return the method of a comparison: `exact` finds its schemes, within one limit for all."""
    with located(Option("time_limit")):
        seconds = None if time_limit is None else values.positive(time_limit)
    return method_of(DEFAULT_ALGORITHM, {"time_limit": seconds})
