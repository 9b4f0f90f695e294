"""The comparisons of many networks, averaged as they come, so that none has to be kept."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from topocli.core.array_types import Floats
from topocli.questions.rates.answer import AS_GOOD, JSON_KEYS, LABELS, Comparison
from topocli.questions.rates.question import CompareRates

RIVAL = "power_control"  # the strongest method without a topological scheme
ROWS = {name: row for row, name in enumerate(LABELS)}  # of each method, in an array by method

_SCORES = ("sum_rate", "fair_rate", "worst_rate")
_BY_METHOD = (*_SCORES, "user_rates")
_PLAIN = (
    "matched_sum_rate",
    "threshold",
    "cross_links",
    "rank",
    "thresholds_tried",
    "thresholds_distinct",
)
_UPPER_QUANTILE = 0.975  # of a 95 % interval


class RunningMean:
    """The mean of arrays, by Welford's rule. It is NaN where one had None or another shape."""

    def __init__(self) -> None:
        self.count = 0
        self.value: Floats = np.zeros(())
        self._squares: Floats = np.zeros(())

    def add(self, sample: ArrayLike) -> None:
        """Take one more array into the mean."""
        new = np.array(sample, dtype=float)
        if self.count and new.shape != self.value.shape:
            new = np.full(self.value.shape, np.nan)
        self.count += 1
        with np.errstate(invalid="ignore"):
            step = new - self.value
            self.value = self.value + step / self.count
            self._squares = self._squares + step * (new - self.value)

    @property
    def margin(self) -> Floats:
        """Return half the width of the 95 % Student interval, which is NaN for a single sample."""
        if self.count < 2:
            return np.full(self.value.shape, np.nan)
        error = np.sqrt(self._squares / (self.count - 1) / self.count)
        return np.asarray(stdtrit(self.count - 1, _UPPER_QUANTILE) * error)

    @property
    def interval(self) -> Floats:
        """Return its two ends along a last axis, for a quantity that is never negative."""
        return np.stack([np.maximum(self.value - self.margin, 0), self.value + self.margin], -1)


class Means:
    """The means over many networks. An array by method has `ROWS`, and a column for each SNR.

    Attributes:
        asked: the question that every network was asked.
        lead: by method, its score less that of `RIVAL` on the same network.
        wins: by method, the networks on which it meets the floor, and `RIVAL` misses it or is
            beaten by over 0.5 %.
        misses: by method, the networks on which it misses the floor.
        unproved: for each SNR, the networks on which `scheduled` is only the best found.
        stopped: the networks whose search was cut short.
    """

    def __init__(self, asked: CompareRates, with_users: bool) -> None:
        """`with_users` keeps every user's rate at the last SNR, for `user_rates`."""
        self.asked = asked
        self.lead = RunningMean()
        self.wins = np.zeros((len(LABELS), len(asked.snr_db)), np.int64)
        self.misses = np.zeros_like(self.wins)
        self.unproved = np.zeros(len(asked.snr_db), np.int64)
        self.stopped = 0
        self._means = {key: RunningMean() for key in (*_BY_METHOD, *_PLAIN)}
        self._units: set[str] = set()
        self._users = bytearray() if with_users else None

    def add(self, result: Comparison) -> None:
        """Take one more network into the means."""
        numbers = vars(result)
        for key in _BY_METHOD:
            self._means[key].add(_by_method(numbers[key]))
        for key in _PLAIN:
            self._means[key].add(numbers[key])
        scores = _by_method(result.scores)
        meets = _by_method(result.meets_floor).astype(bool)
        rival = ROWS[RIVAL]
        is_ahead = scores > (1 + AS_GOOD) * scores[rival]
        self.lead.add(scores - scores[rival])
        self.wins += meets & (is_ahead | ~meets[rival])
        self.misses += ~meets
        self.unproved += ~np.array(result.scheduled_optimal)
        self.stopped += result.stopped
        self._units.add(result.gains_in)
        if self._users is not None:
            at_last_snr = _by_method(result.user_rates)[:, -1]
            self._users += at_last_snr.T.astype(np.float32).tobytes()

    @property
    def count(self) -> int:
        """Return the number of networks in the means."""
        return self.lead.count

    @property
    def scores(self) -> RunningMean:
        """Return the mean of the objective, by method."""
        return self._means[f"{self.asked.goal.objective}_rate"]

    @property
    def user_rates(self) -> dict[str, Floats]:
        """Return for each method the rates of all users of all networks at the last SNR."""
        rates = np.frombuffer(self._users or b"", np.float32).reshape(-1, len(LABELS))
        return dict(zip(LABELS, rates.T.astype(float), strict=True))

    def as_json(self) -> dict[str, Any]:
        """Return the keys of one comparison, and `intervals`. What has no mean is None."""
        keys: dict[str, Any] = dict.fromkeys([*JSON_KEYS, "intervals"])
        keys["snr_db"] = list(self.asked.snr_db)
        keys["objective"] = self.asked.goal.objective
        keys["min_rate"] = self.asked.goal.floor
        keys["stopped"] = bool(self.stopped)
        if not self.count:
            return keys
        keys |= {key: _named(self._means[key].value) for key in _BY_METHOD}
        keys |= {key: _plain(self._means[key].value) for key in _PLAIN}
        if len(self._units) == 1:
            (keys["gains_in"],) = self._units
        else:  # thresholds in different units have no mean
            keys["threshold"] = [None] * len(self.asked.snr_db)
        added = self.scores.value[ROWS["best"]] / self.scores.value[ROWS[RIVAL]] - 1
        keys["schemes_add"] = _plain(np.where(self.misses[ROWS[RIVAL]], np.nan, added))
        keys["meets_floor"] = dict(zip(LABELS, (self.misses == 0).tolist(), strict=True))
        keys["scheduled_optimal"] = (self.unproved == 0).tolist()
        keys["intervals"] = {key: _named(self._means[key].interval) for key in _SCORES}
        return keys


def _by_method(values: Mapping[str, ArrayLike]) -> Floats:
    return np.array([values[name] for name in LABELS], dtype=float)


def _named(by_method: Floats) -> dict[str, Any]:
    return dict(zip(LABELS, _plain(by_method), strict=True))


def _plain(values: Floats) -> Any:
    """Return lists in which None stands for NaN, which JSON lacks."""
    return np.where(np.isfinite(values), np.array(values, dtype=object), np.array(None)).tolist()
