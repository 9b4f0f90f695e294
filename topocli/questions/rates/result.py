"""What a comparison returns."""

from dataclasses import dataclass, field, fields
from typing import Any, TypedDict

from topocli.scheduling.planning import Plan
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

_NOT_IN_JSON = {"json": False}


class Part(TypedDict):
    """One transmission of a plan. The lists have an entry for each user."""

    time: float
    rank: int
    sender: list[int]  # from 0, and -1 for a silent user; in JSON from 1, and 0
    power: list[float]  # on average over the channel uses, as a share of P
    rate: list[float]  # while the part runs


@dataclass(frozen=True, repr=False, eq=False)
class Comparison:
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
    plan: list[list[Part]]
    threshold: list[float]
    cross_links: list[int]
    rank: list[int]
    shared: list[list[list[int]]]
    thresholds_tried: int
    thresholds_distinct: int
    stopped: bool
    best_plans: list[Plan] = field(metadata=_NOT_IN_JSON)
    topological_schemes: list[Transmission] = field(metadata=_NOT_IN_JSON)

    @property
    def scores(self) -> dict[str, list[float]]:
        """Each method's value of the objective."""
        by_objective = {"sum": self.sum_rate, "fair": self.fair_rate, "worst": self.worst_rate}
        return by_objective[self.objective]

    def as_json(self) -> dict[str, Any]:
        """What `topocli rates --json` prints, in which users and transmitters count from 1."""
        keys = [each.name for each in fields(self) if each.metadata.get("json", True)]
        return {key: getattr(self, key) for key in keys} | {
            "shared": [[[j + 1, i + 1] for j, i in pairs] for pairs in self.shared],
            "plan": [
                [{**part, "sender": [j + 1 for j in part["sender"]]} for part in parts]
                for parts in self.plan
            ],
        }

    def __repr__(self) -> str:
        from topocli.output.text.rates import summary

        return summary(self)


def parts_of(plan: Plan) -> list[Part]:
    """A plan as plain numbers and lists, one entry for each transmission, as the result has it."""
    return [
        Part(
            time=float(time),
            rank=part.rank,
            sender=part.senders.tolist(),
            power=part.mean_powers.tolist(),
            rate=rates.tolist(),
        )
        for part, time, rates in zip(*plan, strict=True)
    ]
