"""Every method's plan on one network's gains, at each SNR."""

import decimal
import math
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from topocli.core.array_types import Bools
from topocli.core.context import Context
from topocli.core.errors import InputError, RunError
from topocli.network.channel import Gains
from topocli.network.direct import own_transmitters
from topocli.questions.rates.result import LABELS, Comparison, parts_of
from topocli.questions.rates.topological import Schemes
from topocli.scheduling.objectives import ROUNDING, Goal, score
from topocli.scheduling.planning import Plan, Planner, with_alike_parts_merged, without_crumbs
from topocli.scheduling.pool import Pool
from topocli.scheduling.searches import Searches
from topocli.scheduling.stage import Stage
from topocli.scheduling.transmission import Channel, all_at_once, one_at_a_time

_LEAST_SNR = 1e-100  # of a direct link; squares of rates must still fit a double
_FOR_THRESHOLDS = 0.25  # of a time limit


class Settings(NamedTuple):
    """What a comparison is asked for, apart from the gains and the sharing."""

    snr_db: tuple[float, ...]
    goal: Goal
    threshold: float | None = None  # for the topological scheme; None seeks the best
    time_limit: float | None = None  # seconds


class _Outcome(NamedTuple):
    """At one SNR."""

    plans: dict[str, Plan]
    scheduled_optimal: bool
    matched_sum_rate: float | None


def compare(
    gains: Gains,
    held: Bools,
    settings: Settings,
    progress: Callable[[str], None] | None = None,
    interrupted: Callable[[], bool] = bool,
) -> Comparison:
    """One network, with `held` its T × K sharing. It reads no file and prints nothing.

    The first three arguments and the result can be pickled, so it can run in a worker.
    """
    began = time.monotonic()
    context = Context(began + (settings.time_limit or math.inf), interrupted)
    stage = Stage(context, progress or (lambda words: None), set())
    first = _attempt(gains, held, settings, stage)
    if not first.stopped or context.stopped() or context.left() < time.monotonic() - began:
        return first
    # A stage ran out of its share, but most of the time is left, and may do for the whole.
    whole = stage._replace(cut_short=set(), name="in full: ", rationed=False)
    second = _attempt(gains, held, settings, whole)
    return first if second.stopped else second


def _attempt(gains: Gains, held: Bools, settings: Settings, stage: Stage) -> Comparison:
    channels, goal = _channels(gains, held, settings.snr_db), settings.goal
    schemes = Schemes(gains, channels, goal)
    schemes.search(settings.threshold, stage.part(_FOR_THRESHOLDS, "topological"))
    outcomes: dict[int, _Outcome] = {}
    # The lowest SNR goes first, because a floor that is too high fails there.
    for at in np.argsort(settings.snr_db).tolist():
        name = f"{settings.snr_db[at]:g} dB"
        part = stage.part(1 / (len(channels) - len(outcomes)), name)
        outcomes[at] = _at_one_snr(channels[at], goal, schemes, at, part)
        if not stage.cut_short:  # else the nearest plan is the best so far, and is marked
            _require_floor(outcomes[at].plans["best"], goal, name)
    in_order = [outcomes[at] for at in range(len(channels))]
    return _result(gains.unit, settings, channels[0], schemes, in_order, bool(stage.cut_short))


def _channels(gains: Gains, held: Bools, snr_db: tuple[float, ...]) -> list[Channel]:
    own = own_transmitters(gains.strength, held)
    direct = (gains.power * held.T)[np.arange(len(own)), own]
    if not direct.all():
        raise InputError(
            f"user {direct.argmin() + 1} has no gain from any holder of its message; "
            "share that message with a transmitter that it hears"
        )
    if direct.min() * 10 ** (min(snr_db) / 10) < _LEAST_SNR:
        raise InputError(
            f"the direct link of user {direct.argmin() + 1} arrives more than 1000 dB below the "
            "noise; check the unit, or leave that user out"
        )
    return [Channel(gains.power * 10 ** (each / 10), held, own) for each in snr_db]


def _at_one_snr(channel: Channel, goal: Goal, schemes: Schemes, at: int, stage: Stage) -> _Outcome:
    """All methods search first and mix afterwards, so each gains by what the others found."""
    choice, aligned = schemes.choices[at], schemes.aligned(at)
    fixed = {
        "tdma": one_at_a_time(channel.own),
        "tin": [all_at_once(channel.own)],
        "topological": [choice.transmission],
    }
    plans = {name: Plan.in_equal_turns(parts, channel.snr) for name, parts in fixed.items()}
    pool, searches = Pool(channel.snr), Searches(channel)
    pool.add(fixed["tdma"], by_fplinq=True)  # FPLinQ's answers when one user has all the weight
    pool.add([*fixed["tin"], *(choice.transmission.as_slots() or fixed["topological"]), *aligned])

    matched = Goal("sum", float(choice.rates.min()))
    planners = {
        "fplinq": Planner(pool, goal, searches.fplinq(goal)),
        "scheduled": Planner(pool, goal, searches.on_off()),
        "matched": Planner(pool, matched, searches.on_off()),
        "power_control": Planner(pool, goal, searches.power_control()),
        "best": Planner(pool, goal, searches.with_schemes()),
    }
    for done, (name, planner) in enumerate(planners.items()):
        planner.improve(stage.part(1 / (len(planners) + 1 - done), name.replace("_", " ")))
    stage.announce("sharing time")
    plans |= {name: each.plan(stage) for name, each in planners.items()}

    _nest(plans, goal)
    for name in ("power_control", "best"):
        plans[name] = without_crumbs(with_alike_parts_merged(plans[name], goal, pool, stage), goal)
    _nest(plans, goal)
    if not all(part.verified() for part in plans["best"].parts if part.beams):
        raise RunError("a scheme of the best plan failed its check")
    rates = plans.pop("matched").rates
    optimal = planners["scheduled"].proves(plans["scheduled"])
    return _Outcome(plans, optimal, float(rates.sum()) if matched.met(rates) else None)


def _nest(plans: dict[str, Plan], goal: Goal) -> None:
    """A method contains those before it, and takes their simpler plan unless its own is better."""
    only_slots = not any(part.beams for part in plans["best"].parts)
    if only_slots and goal.beats(plans["best"].rates, plans["power_control"].rates):
        plans["power_control"] = plans["best"]
    for name, within in [
        ("scheduled", "fplinq"),
        ("power_control", "scheduled"),
        ("best", "topological"),
        ("best", "power_control"),
    ]:
        if not goal.beats(plans[name].rates, plans[within].rates):
            plans[name] = plans[within]


def _require_floor(best: Plan, goal: Goal, where: str) -> None:
    if not goal.met(best.rates):
        rounding_down = decimal.Context(4, decimal.ROUND_DOWN)
        highest = rounding_down.create_decimal((1 + ROUNDING / 10) * best.rates.min())
        raise InputError(
            f"at {where}, no plan was found that gives every user {goal.floor:g} bit/s/Hz; the "
            f"highest floor that one meets is {float(highest):g}"
        )


def _result(
    unit: str,
    settings: Settings,
    channel: Channel,
    schemes: Schemes,
    outcomes: list[_Outcome],
    stopped: bool,
) -> Comparison:
    goal, choices = settings.goal, [schemes.choices[at] for at in range(len(outcomes))]
    rates = {name: np.array([each.plans[name].rates for each in outcomes]) for name in LABELS}
    meets = {name: [goal.met(row) for row in rates[name]] for name in LABELS}

    def scores(objective: str) -> dict[str, list[float]]:
        return {name: score(objective, rates[name]).tolist() for name in LABELS}

    added = score(goal.objective, rates["best"]) / score(goal.objective, rates["power_control"]) - 1
    senders = [choice.transmission.senders.tolist() for choice in choices]
    return Comparison(
        snr_db=list(settings.snr_db),
        objective=goal.objective,
        min_rate=goal.floor,
        gains_in=unit,
        sum_rate=scores("sum"),
        fair_rate=scores("fair"),
        worst_rate=scores("worst"),
        user_rates={name: each.tolist() for name, each in rates.items()},
        meets_floor=meets,
        scheduled_optimal=[each.scheduled_optimal for each in outcomes],
        matched_sum_rate=[each.matched_sum_rate for each in outcomes],
        schemes_add=[
            float(gain) if met else None
            for gain, met in zip(added, meets["power_control"], strict=True)
        ],
        plan=[parts_of(each.plans["best"]) for each in outcomes],
        threshold=[choice.threshold for choice in choices],
        cross_links=[choice.cross_links for choice in choices],
        rank=[choice.transmission.rank for choice in choices],
        shared=[[[j, i] for i, j in enumerate(each) if j != channel.own[i]] for each in senders],
        thresholds_tried=schemes.tried or 1,
        thresholds_distinct=schemes.ladder.last + 1,
        stopped=stopped,
        best_plans=[each.plans["best"] for each in outcomes],
        topological_schemes=[choice.transmission for choice in choices],
    )
