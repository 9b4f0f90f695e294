"""The paper's points, and the rule for agreeing with them. No solver ever sees these."""

import csv
import math
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

from topocli.algorithms.registry import DEFAULT_ACCEPT, resolve
from topocli.core.array_types import Floats
from topocli.output.tables.measures import RANK, SUM_RATE
from topocli.output.tables.points import FILE, POWER, GridPoint
from topocli.sweep import config
from topocli.sweep.keys import OPTION

_USERS = 20
_PAPERS_KEYS = {"network", "K", "p", "q", "d_k", POWER, FILE}

# Two means agree within a slack and three standard errors of their difference.
_STANDARD_ERRORS = 3
_RANK_SLACK = 0.05
_LEAST_RANK_DEVIATION = 0.5  # a few trials may well all have one rank
_RELATIVE_RATE_SLACK = 0.05


class Published(NamedTuple):
    """A point of one of the paper's figures."""

    value: float  # the DoF, or the sum rate
    trials: int

    def agrees_with(self, point: GridPoint) -> bool:
        """Say whether the runs at a point agree with it: by their rates if it has a power."""
        if POWER in point.values:
            slack = _RELATIVE_RATE_SLACK * self.value
            return self._is_near(SUM_RATE.sample(point), self.value, slack, 0.0)
        return self._is_near(RANK.sample(point), 1 / self.value, _RANK_SLACK, _LEAST_RANK_DEVIATION)

    def _is_near(self, sample: Floats, mean: float, slack: float, least_deviation: float) -> bool:
        deviation = max(least_deviation, sample.std(ddof=1) if len(sample) > 1 else 0.0)
        standard_error = deviation * math.sqrt(1 / len(sample) + 1 / self.trials)
        return bool(abs(sample.mean() - mean) <= slack + _STANDARD_ERRORS * standard_error)


def published(point: GridPoint) -> Published | None:
    """Return the paper's DoF, or its sum rate at a point with a power, if all settings match."""
    experiment = config.SUM_RATE if POWER in point.values else config.DOF
    if point.table.results.experiment != experiment or point.values.get("d_k") != "1":
        return None
    found = _look_up(point.entry.use, point)
    if found is None:
        return None
    settings = _papers_settings(point.entry.use).items()
    return found if all(point.setting(name) == value for name, value in settings) else None


def published_rtr(point: GridPoint) -> float | None:
    """Return what a search over any streams is set beside: the paper's best DoF, with one."""
    is_per_user = point.any_streams and point.table.results.objective != config.SUM
    found = _look_up("rtr", point) if is_per_user else None
    return found.value if found else None


def _look_up(algorithm: str, point: GridPoint) -> Published | None:
    if point.is_given or point.under(["network", "K"]) != ("random", _USERS):
        return None
    if any(key not in _PAPERS_KEYS for key, _ in point.networks):
        return None
    by_figure = _points().get((algorithm, *point.under(["p", "q", POWER])), {})
    # p = 0.2, q = 1 is in two figures, from different samples.
    figure = "6" if point.table.sweeps_p else "7a"
    return by_figure.get(figure) or next(iter(by_figure.values()), None)


@cache
def _papers_settings(algorithm: str) -> dict[str, Any]:
    """The defaults of the paper's solvers are the paper's settings."""
    usual = resolve(algorithm, {})
    options = {OPTION + name: value for name, value in usual.options.items()}
    return {"tolerance": usual.tolerance, "accept": DEFAULT_ACCEPT, **options}


@cache
def _points() -> dict[tuple[str | float | None, ...], dict[str, Published]]:
    """Return the points by algorithm, p, q and power, and then by figure."""
    text = files("topocli.output.tables").joinpath("published.csv").read_text("utf-8")
    points: dict[tuple[str | float | None, ...], dict[str, Published]] = {}
    for row in csv.DictReader(line for line in text.splitlines() if not line.startswith("#")):
        setting = (float(row[name]) if row[name] else None for name in ("p", "q", POWER))
        by_figure = points.setdefault((row["algorithm"], *setting), {})
        by_figure[row["figure"]] = Published(float(row["value"]), int(row["trials"]))
    return points
