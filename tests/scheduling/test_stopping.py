"""A time limit or Ctrl-C gives the best plan so far, and no verdict that it has not earned."""

import json
import signal
import time
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
import pytest
from commands import topocli
from gains import OBJECTIVES, RING, SHIPPED, access_points, random_gains, rates, slot_rates

from topocli import InputError, compare_rates
from topocli.core import context as context_module
from topocli.core.context import Context
from topocli.network.channel import Gains
from topocli.questions.rates import comparison, topological
from topocli.questions.rates.comparison import RateSettings, compare_methods
from topocli.scheduling import proposers
from topocli.scheduling.goal import RateGoal
from topocli.scheduling.transmission import Transmission


def compared(power, snr_db, context, objective="sum", floor=0, held=None):
    held = np.eye(len(power), dtype=bool) if held is None else held
    settings = RateSettings(tuple(snr_db), RateGoal(objective, floor))
    return compare_methods(Gains(power, None, power, "power"), held, settings, context)


def assert_true_plans(result, gains, positions):
    """The plan gives the rates that are claimed, and each method is as good as those within it."""
    for at in positions:
        snr = 10 ** (result.snr_db[at] / 10) * gains
        plan = result.best_plans[at]
        given = 0
        for part, share in zip(plan.parts, plan.times, strict=True):
            own = part.rates(snr) if part.beams else slot_rates(snr, part.senders, part.powers)
            given += share * own
        assert given == pytest.approx(result.user_rates["best"][at])
        assert plan.times.sum() == pytest.approx(1)
        if not result.min_rate:
            scores = {name: each[at] for name, each in result.scores.items()}
            assert scores["best"] >= (1 - 1e-6) * max(scores.values())
            assert scores["power_control"] >= (1 - 1e-6) * max(scores["tdma"], scores["tin"])


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_time_limit_gives_a_true_plan_and_no_verdict(objective):
    gains = random_gains(30, 1)
    result = compare_rates(gains, [20, 30], objective=objective, time_limit=1e-6)
    assert result.stopped
    assert "no verdict" in repr(result)
    assert "power control" not in repr(result)
    assert_true_plans(result, gains, [0, 1])


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("shape", [(6, 6), (6, 3)])
def test_once_time_is_up_the_work_does_not_grow_with_the_snrs(objective, shape):
    gains = access_points(*shape, 1)
    held = np.ones(shape[::-1], bool)
    long_over = Context(deadline=time.monotonic() - 60)
    counts = []
    for snr_db in (np.linspace(-20, 60, 3), np.linspace(-20, 60, 4001)):
        usual = Transmission.couplings
        with patch.object(Transmission, "couplings", autospec=True, side_effect=usual) as spy:
            result = compared(gains, snr_db.tolist(), long_over, objective, held=held)
        counts.append(spy.call_count)
    assert counts[0] == counts[1]
    assert result.stopped
    assert_true_plans(result, gains, range(0, 4001, 400))


@pytest.mark.parametrize(("objective", "floor"), [("sum", 0), ("fair", 0), ("sum", 0.5)])
def test_wherever_the_stop_comes_the_plan_is_true_and_claims_no_more(monkeypatch, objective, floor):
    """The clock ticks once for each look at it, and the grace is a few looks."""
    monkeypatch.setattr(proposers, "_ROUNDS", 2)
    monkeypatch.setattr(comparison, "_FOR_FINISHING", 20)
    gains = random_gains(3, 2)
    ticks = SimpleNamespace(now=0)

    def monotonic():
        ticks.now += 1
        return ticks.now

    monkeypatch.setattr(context_module, "time", SimpleNamespace(monotonic=monotonic))
    whole = compared(gains, [30], Context(), objective, floor)
    for stop in range(0, ticks.now, ticks.now // 7):
        ticks.now = 0
        context = Context(interrupted=lambda stop=stop: ticks.now > stop)
        result = compared(gains, [30], context, objective, floor)
        assert result.stopped or result.user_rates == whole.user_rates
        assert ticks.now < stop + 150
        assert_true_plans(result, gains, [0])
        if result.scheduled_optimal[0] and result.meets_floor["scheduled"][0]:
            assert result.scores["scheduled"] == pytest.approx(whole.scores["scheduled"], rel=1e-5)


def test_ctrl_c_reaches_the_search_for_a_scheme():
    def interrupted():
        return False

    with patch.object(topological, "ask", wraps=topological.ask) as spy:
        compared(RING + 1e-3, [40], Context(interrupted=interrupted))
    assert spy.call_args.args[2].context.interrupted is interrupted


def test_more_plans_than_memory_holds_are_refused():
    with pytest.raises(InputError, match=r"300 users at 10,000 SNRs.*max_solve_bytes"):
        compared(np.eye(300), np.linspace(0, 40, 10_000).tolist(), Context())


def test_a_time_limit_that_does_for_the_whole_gives_the_verdict(monkeypatch):
    unlimited = compare_rates(RING, 40)
    monkeypatch.setattr(comparison, "_FOR_THRESHOLDS", 0)
    assert compare_rates(RING, 40, time_limit=600).as_json() == unlimited.as_json()


def test_a_stop_in_the_second_attempt_keeps_the_first(monkeypatch):
    monkeypatch.setattr(comparison, "_FOR_THRESHOLDS", 0)
    said = [""]
    context = Context(interrupted=lambda: said[-1].startswith("in full"), announce=said.append)
    result = compared(RING, [40], context.within(600))
    assert result.stopped
    assert result.sum_rate["scheduled"] == pytest.approx([14.29], abs=0.005)


def test_a_time_limit_before_the_floor_is_reached_gives_the_nearest_plan():
    found = rates(random_gains(8, 1), "--snr-db", 30, "--min-rate", 5, "--time-limit", 1e-6)
    assert found["stopped"]
    assert found["meets_floor"]["best"] == [False]
    assert found["worst_rate"]["best"][0] >= (1 - 1e-6) * found["worst_rate"]["tdma"][0]


def test_ctrl_c_prints_and_saves_the_best_so_far(monkeypatch):
    usual = proposers.Proposers.power_control

    def interrupted(self):
        signal.raise_signal(signal.SIGINT)
        return usual(self)

    monkeypatch.setattr(proposers.Proposers, "power_control", interrupted)
    done = topocli("rates", SHIPPED, "--snr-db", 110, "--json", "--out", "plan", code=130)
    found = json.loads(done.stdout)
    assert found["stopped"]
    assert found["sum_rate"]["best"][0] >= found["sum_rate"]["topological"][0] > 14
    assert Path("plan/plan.csv").exists()
