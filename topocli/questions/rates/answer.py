"""What a comparison returns."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self, TypedDict

from topocli.questions.answer import Answer, AnswerFile, Standing, TableLine
from topocli.scheduling.plan import TimePlan
from topocli.scheduling.transmission import Transmission

LABELS = {
    "tdma": "TDMA",
    "tin": "TIN",
    "topological": "Topological",
    "fplinq": "FPLinQ",
    "scheduled": "Scheduled",
    "power_control": "Power control",
    "best": "Best",
}
AS_GOOD = 0.005  # a relative difference that rounds to 0 %, and so decides no verdict

FILE_NAMES = re.compile(r"rates\.json|plan\.csv|[-+.\de]+dB_(topological|part\d+)\.npz")

_NOT_IN_JSON = ("best_plans", "topological_schemes")


class PlanPart(TypedDict):
    """One transmission of a plan. The lists have an entry for each user."""

    time: float
    rank: int
    sender: list[int]  # from 0, and -1 for a silent user; in JSON from 1, and 0
    power: list[float]  # on average over the channel uses, as a share of P
    rate: list[float]  # while the part runs


@dataclass(frozen=True, repr=False, eq=False)
class Comparison(Answer):
    """Each list has an entry for each SNR, and each dictionary such a list for each method.

    Rates are in bit/s/Hz. Users and transmitters count from 0.

    Attributes:
        snr_db, objective, min_rate: what was asked.
        gains_in: the unit of the gains, and of the thresholds.
        sum_rate, fair_rate, worst_rate: the sum, geometric mean and least of the users' rates.
        user_rates: the rate of each user.
        meets_floor: if not, the method's plan is the one nearest to `min_rate`.
        scheduled_optimal: no on/off schedule is better, as a list of all slots shows.
        matched_sum_rate: of the best schedule with the topological worst rate, or None.
        schemes_add: `best` over `power_control`, less 1; None if the second misses the floor.
        plan: the parts of `best`, longest first.
        threshold, cross_links, rank, shared: the topological scheme; `shared` has pairs of a
            transmitter and a message.
        thresholds_tried, thresholds_distinct: how far its search went.
        stopped: a time limit or an interruption cut the search short.
    """

    snr_db: list[float]
    objective: str
    min_rate: float
    gains_in: str
    sum_rate: dict[str, list[float]]
    fair_rate: dict[str, list[float]]
    worst_rate: dict[str, list[float]]
    user_rates: dict[str, list[list[float]]]
    meets_floor: dict[str, list[bool]]
    scheduled_optimal: list[bool]
    matched_sum_rate: list[float | None]
    schemes_add: list[float | None]
    threshold: list[float]
    cross_links: list[int]
    rank: list[int]
    shared: list[list[list[int]]]
    thresholds_tried: int
    thresholds_distinct: int
    stopped: bool
    best_plans: list[TimePlan]
    topological_schemes: list[Transmission]

    @cached_property
    def plan(self) -> list[list[PlanPart]]:
        """Return the best plans as plain lists. They are large, so they are made on first use."""
        return [parts_of(plan) for plan in self.best_plans]

    @property
    def scores(self) -> dict[str, list[float]]:
        """Return each method's value of the objective."""
        by_objective = {"sum": self.sum_rate, "fair": self.fair_rate, "worst": self.worst_rate}
        return by_objective[self.objective]

    @property
    def standing(self) -> Standing:
        """Return the best plan's score at the last SNR. No bound on it is sought."""
        return Standing(value=self.scores["best"][-1], bound=None)

    def as_json(self) -> dict[str, Any]:
        """Return what `topocli rates --json` prints, where users and transmitters count from 1."""
        keys = {name: getattr(self, name) for name in JSON_KEYS}
        keys["shared"] = [[[j + 1, i + 1] for j, i in pairs] for pairs in self.shared]
        keys["plan"] = [[_from_one(part) for part in parts] for parts in self.plan]
        return keys

    def table_line(self) -> TableLine:
        """Return each method's score at the last SNR."""
        return TableLine({label: self.scores[name][-1] for name, label in LABELS.items()})

    def csv_rows(self) -> list[dict[str, Any]]:
        """Return a row for each SNR, with each method's score unless it misses the floor."""
        rows = []
        for at, snr in enumerate(self.snr_db):
            row: dict[str, Any] = {"snr_db": snr, "objective": self.objective}
            for name in LABELS:
                row[name] = self.scores[name][at] if self.meets_floor[name][at] else None
            rows.append(row | {"stopped": self.stopped})
        return rows

    def files(self) -> Iterator[AnswerFile]:
        """Yield the JSON, the best plans as a table, and a scheme file for each scheme."""
        yield AnswerFile("rates.json", json.dumps(self.as_json()))
        yield AnswerFile("plan.csv", "\n".join(self._plan_lines()))
        schemes: dict[int, Transmission] = {}  # by identity: one often serves many SNRs
        names: dict[int, list[str]] = defaultdict(list)
        for name, scheme in self._named_schemes():
            schemes[id(scheme)] = scheme
            names[id(scheme)].append(name)
        for key, (name, *copies) in names.items():
            yield AnswerFile(name, schemes[key].as_scheme(), copies=copies)

    def _named_schemes(self) -> Iterator[tuple[str, Transmission]]:
        for at, snr in enumerate(self.snr_db):
            yield _scheme_name(snr, "topological"), self.topological_schemes[at]
            for number, part in enumerate(self.best_plans[at].parts, 1):
                if part.beams:
                    yield _scheme_name(snr, f"part{number}"), part

    def _plan_lines(self) -> Iterator[str]:
        yield "snr_db,part,time,rank,user,sender,power,rate,scheme"
        for snr, plan in zip(self.snr_db, self.best_plans, strict=True):
            for number, (part, time, rates) in enumerate(zip(*plan, strict=True), 1):
                file = _scheme_name(snr, f"part{number}") if part.beams else ""
                powers = part.mean_powers
                for k in part.served:
                    of_part = (snr, number, time, part.rank)
                    of_user = (k + 1, part.senders[k] + 1, powers[k], rates[k])
                    yield ",".join(map(str, (*of_part, *of_user, file)))

    def without_plans(self) -> Self:
        """Return the numbers alone, which are all that a mean needs."""
        return replace(self, best_plans=[], topological_schemes=[])


JSON_KEYS = (*(each.name for each in fields(Comparison) if each.name not in _NOT_IN_JSON), "plan")


def parts_of(plan: TimePlan) -> list[PlanPart]:
    """Return a plan as plain numbers and lists, with an entry for each transmission."""
    return [
        PlanPart(
            time=float(time),
            rank=part.rank,
            sender=part.senders.tolist(),
            power=part.mean_powers.tolist(),
            rate=rates.tolist(),
        )
        for part, time, rates in zip(*plan, strict=True)
    ]


def _from_one(part: PlanPart) -> dict[str, Any]:
    return {**part, "sender": [j + 1 for j in part["sender"]]}


def _scheme_name(snr: float, what: str) -> str:
    return f"{snr:.15g}dB_{what}.npz"
