"""The comparisons of many slices, averaged as they come, so that none has to be kept."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from topocli.core.array_types import Floats
from topocli.questions.rates.result import AS_GOOD, LABELS, Comparison

RIVAL = "power_control"  # the strongest method without a topological scheme

_ASKED = ("snr_db", "objective", "min_rate", "gains_in")
_SCORES = ("sum_rate", "fair_rate", "worst_rate")
_AVERAGED = (
    "matched_sum_rate",
    "threshold",
    "cross_links",
    "rank",
    "thresholds_tried",
    "thresholds_distinct",
)


class Mean:
    """Of arrays, by Welford's rule. An entry that was ever None is NaN, as are unlike shapes."""

    def __init__(self) -> None:
        self.count = 0
        self.value: Floats = np.zeros(())
        self._squares: Floats = np.zeros(())

    def add(self, sample: ArrayLike) -> None:
        """One more."""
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
        """Half the width of the 95 % Student interval; NaN for a single sample."""
        if self.count < 2:
            return np.full(self.value.shape, np.nan)
        error = np.sqrt(self._squares / (self.count - 1) / self.count)
        return np.asarray(stdtrit(self.count - 1, 0.975) * error)

    @property
    def interval(self) -> Floats:
        """Its two ends along a last axis, for a quantity that is never negative."""
        return np.stack([np.maximum(self.value - self.margin, 0), self.value + self.margin], -1)


class Means:
    """Arrays by method have a row for each of `LABELS`, and a column for each SNR.

    Attributes:
        first: the first slice's comparison, which says what was asked.
        lead: by method, its score less that of `RIVAL` on the same slice.
        wins: by method, the slices on which it meets the floor, and `RIVAL` misses it or is
            beaten by over 0.5 %.
        misses: by method, the slices on which it misses the floor.
        unproved: for each SNR, the slices on which `scheduled` is only the best found.
        stopped: the slices whose search was cut short.
    """

    def __init__(self, first: Comparison, with_users: bool) -> None:
        """`with_users` keeps every user's rate at the last SNR, for `user_rates`."""
        self.first, self.lead, self.stopped = first, Mean(), 0
        self.wins = np.zeros((len(LABELS), len(first.snr_db)), np.int64)
        self.misses, self.unproved = np.zeros_like(self.wins), np.zeros_like(self.wins[0])
        self._means = {key: Mean() for key in (*_SCORES, "user_rates", *_AVERAGED)}
        self._users = bytearray() if with_users else None
        self.add(first)

    def add(self, result: Comparison) -> None:
        """One more slice."""
        for key, mean in self._means.items():
            value = getattr(result, key)
            mean.add(_by_method(value) if isinstance(value, dict) else value)
        scores, rival = _by_method(result.scores), np.array(result.scores[RIVAL])
        meets = _by_method(result.meets_floor).astype(bool)
        self.lead.add(scores - rival)
        rival_misses = ~np.array(result.meets_floor[RIVAL])
        self.wins += meets & (rival_misses | (scores > (1 + AS_GOOD) * rival))
        self.misses += ~meets
        self.unproved += ~np.array(result.scheduled_optimal)
        self.stopped += result.stopped
        if self._users is not None:
            self._users += _by_method(result.user_rates)[:, -1].T.astype(np.float32).tobytes()

    @property
    def count(self) -> int:
        """Of the slices."""
        return self.lead.count

    @property
    def scores(self) -> Mean:
        """By method, the objective."""
        return self._means[f"{self.first.objective}_rate"]

    @property
    def user_rates(self) -> dict[str, Floats]:
        """For each method, the rates of all users of all slices at the last SNR."""
        rates = np.frombuffer(self._users or b"", np.float32).reshape(-1, len(LABELS))
        return dict(zip(LABELS, rates.T.astype(float), strict=True))

    def as_json(self) -> dict[str, Any]:
        """The keys of one comparison, with `intervals`. What has no mean is None."""
        own = self.first.as_json()
        keys = {key: value if key in _ASKED else None for key, value in own.items()}
        for key, mean in self._means.items():
            keys[key] = _named(mean.value) if isinstance(own[key], dict) else _plain(mean.value)
        scores = dict(zip(LABELS, self.scores.value, strict=True))
        rival_misses = self.misses[list(LABELS).index(RIVAL)]
        added = np.where(rival_misses, np.nan, scores["best"] / scores[RIVAL] - 1)
        return keys | {
            "meets_floor": dict(zip(LABELS, (self.misses == 0).tolist(), strict=True)),
            "scheduled_optimal": (self.unproved == 0).tolist(),
            "schemes_add": _plain(added),
            "stopped": bool(self.stopped),
            "intervals": {key: _named(self._means[key].interval) for key in _SCORES},
        }


def _by_method(values: Mapping[str, ArrayLike]) -> Floats:
    return np.array([values[name] for name in LABELS], dtype=float)


def _named(by_method: Floats) -> dict[str, Any]:
    return dict(zip(LABELS, _plain(by_method), strict=True))


def _plain(values: Floats) -> Any:
    """JSON has no NaN."""
    return np.where(np.isfinite(values), np.array(values, dtype=object), np.array(None)).tolist()
