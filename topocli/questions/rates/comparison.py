"""Every method's plan on one network's gains, at each SNR."""

import decimal
import time
from typing import NamedTuple

import numpy as np

from topocli.core import limits
from topocli.core.array_types import Bools, Floats
from topocli.core.context import Context
from topocli.core.errors import InputError
from topocli.network.channel import Gains
from topocli.network.direct import own_transmitters
from topocli.questions.rates.answer import LABELS, Comparison
from topocli.questions.rates.topological import ThresholdSearch
from topocli.scheduling.goal import ROUNDING, RateGoal, score
from topocli.scheduling.methods import Allowance, AtOneSnr, Methods
from topocli.scheduling.transmission import Channels

_LEAST_SNR = 1e-100  # of a direct link; squares of rates must still fit a double
_FOR_THRESHOLDS = 0.25  # of a time limit
_FOR_FINISHING = 1.0  # seconds after a stop, in which time is still shared among what was found
_FLOOR_DIGITS = 4  # of the highest floor that an error names


class RateSettings(NamedTuple):
    """What a comparison is asked for, apart from the gains and the sharing."""

    snr_db: tuple[float, ...]
    goal: RateGoal
    threshold: float | None = None  # for the topological scheme; None seeks the best


def compare_methods(
    gains: Gains, held: Bools, settings: RateSettings, context: Context
) -> Comparison:
    """Compare the methods on one network, with `held` its T × K sharing.

    Work is counted and not timed, so only a stop makes the answer depend on the machine.
    """
    began = time.monotonic()
    channels = _channels(gains, held, settings.snr_db)
    allowance = Allowance(context, context.with_grace(_FOR_FINISHING), rationed=True)
    first = _attempt(gains, channels, settings, allowance)
    most_is_left = context.left() >= time.monotonic() - began and not context.stopped()
    if not (first.stopped and most_is_left):
        return first
    # A stage ran out of its share, but the time that is left may do for the whole.
    allowance = allowance._replace(searching=context.stage("in full"), rationed=False)
    second = _attempt(gains, channels, settings, allowance)
    return first if second.stopped else second


def _channels(gains: Gains, held: Bools, snr_db: tuple[float, ...]) -> Channels:
    users = len(gains.power)
    plan_bytes = users * users * np.dtype(np.float64).itemsize  # a part for each user
    what = f"bytes for the plans of {users:,} users at {len(snr_db):,} SNRs (ask for fewer SNRs)"
    limits.SOLVE_BYTES.check(len(snr_db) * plan_bytes, what)
    own = own_transmitters(gains.strength, held)
    direct = gains.power[np.arange(users), own] * held[own, np.arange(users)]
    if not direct.all():
        raise InputError(
            f"user {direct.argmin() + 1} has no gain from any holder of its message; "
            "share that message with a transmitter that it hears"
        )
    transmit_powers = np.array([10 ** (each / 10) for each in snr_db])
    if direct.min() * transmit_powers.min() < _LEAST_SNR:
        raise InputError(
            f"the direct link of user {direct.argmin() + 1} arrives more than 1000 dB below the "
            "noise; check the unit, or leave that user out"
        )
    return Channels(gains.power, transmit_powers, held, own)


def _attempt(
    gains: Gains, channels: Channels, settings: RateSettings, allowance: Allowance
) -> Comparison:
    def stage(name: str, share: float) -> Context:
        return allowance.searching.share(share if allowance.rationed else 1).stage(name)

    goal = settings.goal
    climbing = stage("topological", _FOR_THRESHOLDS)
    search = ThresholdSearch(gains, channels, goal, climbing, allowance.finishing)
    search.run(settings.threshold)
    methods = Methods(channels, goal, [each.transmission for each in search.best], search.rates)
    cut_short = search.cut_short
    found: dict[int, AtOneSnr] = {}
    # The lowest SNR goes first, because a floor that is too high fails there.
    for at in np.argsort(settings.snr_db).tolist():
        name = f"{settings.snr_db[at]:g} dB"
        if allowance.finishing.stopped():
            found[at] = methods.unsearched(at)
        else:
            searching = stage(name, 1 / (len(settings.snr_db) - len(found)))
            share = allowance._replace(searching=searching)
            found[at] = methods.searched(at, search.aligned(at), share)
        cut_short |= found[at].cut_short
        if not cut_short:  # else the nearest plan is the best so far, and is marked
            _require_floor(found[at].best.rates, goal, name)
    in_order = [found[at] for at in range(len(found))]
    return _result(gains.unit, settings, channels, search, in_order, cut_short)


def _require_floor(rates: Floats, goal: RateGoal, where: str) -> None:
    if not goal.met(rates):
        rounding_down = decimal.Context(_FLOOR_DIGITS, decimal.ROUND_DOWN)
        highest = rounding_down.create_decimal((1 + ROUNDING / 10) * rates.min())
        raise InputError(
            f"at {where}, no plan was found that gives every user {goal.floor:g} bit/s/Hz; the "
            f"highest floor that one meets is {float(highest):g}"
        )


def _result(
    unit: str,
    settings: RateSettings,
    channels: Channels,
    search: ThresholdSearch,
    found: list[AtOneSnr],
    stopped: bool,
) -> Comparison:
    goal = settings.goal
    rates = {name: np.array([each.rates[name] for each in found]) for name in LABELS}
    meets_floor = {name: goal.met(rates[name]).tolist() for name in LABELS}

    def scores(objective: str) -> dict[str, list[float]]:
        return {name: score(objective, rates[name]).tolist() for name in LABELS}

    best = score(goal.objective, rates["best"])
    added = best / score(goal.objective, rates["power_control"]) - 1
    shared = {}
    for scheme in set(search.best):
        senders = scheme.transmission.senders
        messages = np.flatnonzero(senders != channels.own)
        shared[scheme] = np.column_stack([senders[messages], messages]).tolist()
    return Comparison(
        snr_db=list(settings.snr_db),
        objective=goal.objective,
        min_rate=goal.floor,
        gains_in=unit,
        sum_rate=scores("sum"),
        fair_rate=scores("fair"),
        worst_rate=scores("worst"),
        user_rates={name: each.tolist() for name, each in rates.items()},
        meets_floor=meets_floor,
        scheduled_optimal=[each.scheduled_optimal for each in found],
        matched_sum_rate=[each.matched_sum_rate for each in found],
        schemes_add=[
            float(gain) if met else None
            for gain, met in zip(added, meets_floor["power_control"], strict=True)
        ],
        threshold=[scheme.threshold for scheme in search.best],
        cross_links=[scheme.cross_links for scheme in search.best],
        rank=[scheme.transmission.rank for scheme in search.best],
        shared=[shared[scheme] for scheme in search.best],
        thresholds_tried=search.tried or 1,
        thresholds_distinct=search.ladder.last + 1,
        stopped=stopped,
        best_plans=[each.best for each in found],
        topological_schemes=[scheme.transmission for scheme in search.best],
    )
