"""A time limit or Ctrl-C gives the best plan so far, and no verdict that it has not earned."""

import json
import signal
from pathlib import Path

import pytest
from commands import topocli
from gains import OBJECTIVES, RING, SHIPPED, random_gains, rates, slot_rates

from topocli import compare_rates
from topocli.questions.rates import comparison
from topocli.questions.rates.comparison import compare
from topocli.questions.rates.question import checked_settings, read_deployment
from topocli.scheduling import proposers


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_time_limit_gives_a_true_plan_and_no_verdict(objective):
    gains = random_gains(30, 1)
    result = compare_rates(gains, [20, 30], objective=objective, time_limit=1e-6)
    assert result.stopped
    assert "no verdict" in repr(result)
    assert "power control" not in repr(result)
    given = sum(
        part["time"] * slot_rates(1e3 * gains, part["sender"], part["power"])
        for part in result.plan[1]
    )
    assert given == pytest.approx(result.user_rates["best"][1])
    assert result.scores["best"][1] >= (1 - 1e-6) * result.scores["tdma"][1]


def test_a_time_limit_that_does_for_the_whole_gives_the_verdict(monkeypatch):
    unlimited = compare_rates(RING, 40)
    monkeypatch.setattr(comparison, "_FOR_THRESHOLDS", 0)
    assert compare_rates(RING, 40, time_limit=600).as_json() == unlimited.as_json()


def test_a_stop_in_the_second_attempt_keeps_the_first(monkeypatch):
    monkeypatch.setattr(comparison, "_FOR_THRESHOLDS", 0)
    question = *read_deployment(RING, "none", {})[:2], checked_settings(40, "sum", 0, 600)
    said = [""]
    result = compare(*question, said.append, lambda: said[-1].startswith("in full"))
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
