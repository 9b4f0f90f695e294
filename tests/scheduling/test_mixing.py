"""The interior-point method on its own, against duality, closed forms and the simplex method."""

import numpy as np
import pytest
from scipy.optimize import linprog

from topocli.core.context import Context
from topocli.core.highs import HighsFailure, Program
from topocli.scheduling.goal import RateGoal, score
from topocli.scheduling.mixing import mix, with_few_parts

FINE = 1e-10


def random_rates(seed, users, count, decades):
    """The slots of TDMA, and others that serve some users. The users' scales differ widely."""
    rng = np.random.default_rng(seed)
    others = rng.random((count, users)) * (rng.random((count, users)) < 0.4)
    return np.vstack([1.5 * np.eye(users), others]) * 10 ** rng.uniform(-decades, 0, users)


def highest_floor(rates):
    count, users = rates.shape
    unit = rates.max(axis=0)
    rows = np.column_stack([-(rates / unit).T, unit.min() / unit])
    found = linprog(np.append(np.zeros(count), -1), rows, np.zeros(users), [[1] * count + [0]], [1])
    return -found.fun * unit.min()


@pytest.mark.parametrize("shape", [(1, 3, 0), (5, 0, 1), (8, 60, 0), (30, 100, 4)])
@pytest.mark.parametrize(
    ("objective", "share"),
    [("worst", 0), ("fair", 0), ("fair", 0.999), ("sum", 0.5), ("sum", 0.999)],
)
def test_the_weights_prove_that_the_mix_is_the_best(shape, objective, share):
    rates = random_rates(1, *shape)
    highest = highest_floor(rates)
    goal = RateGoal(objective, share * highest)
    times, weights = mix(rates, goal, FINE, Context())
    assert times.min() >= 0
    assert times.sum() == pytest.approx(1)
    assert goal.met(times @ rates)
    value = score(objective, times @ rates)
    assert value == pytest.approx(goal.upper_bound(weights, (rates @ weights).max()), rel=1e-7)
    if objective == "worst":
        assert value == pytest.approx(highest, rel=1e-6)

    fewer = with_few_parts(rates, goal, times, Context())
    assert np.count_nonzero(fewer) <= rates.shape[1] + 1
    assert score(objective, fewer @ rates) == pytest.approx(value, rel=1e-6)


@pytest.mark.parametrize(
    ("goal", "times"),
    [
        (RateGoal("fair"), [1 / 3, 1 / 3, 1 / 3]),
        (RateGoal("worst"), [4 / 7, 2 / 7, 1 / 7]),
        (RateGoal("sum", 0.2), [0.2, 0.1, 0.7]),
        (RateGoal("fair", 0.5), [0.5, 0.25, 0.25]),
    ],
)
def test_users_that_take_turns_get_the_known_shares(goal, times):
    found = mix(np.diag([1.0, 2, 4]), goal, FINE, Context())
    assert found.times == pytest.approx(times, abs=1e-4)


def test_a_stop_ends_the_method_between_two_steps():
    answers = iter([False, False, True])
    context = Context(interrupted=lambda: next(answers))
    assert mix(random_rates(1, 8, 60, 0), RateGoal("fair"), FINE, context) is None


def test_a_failure_of_the_simplex_method_leaves_the_longer_plan(monkeypatch):
    def fail(self):
        raise HighsFailure

    monkeypatch.setattr(Program, "solve", fail)
    rates = random_rates(1, 8, 60, 0)
    times = mix(rates, RateGoal("fair"), FINE, Context()).times
    assert with_few_parts(rates, RateGoal("fair"), times, Context()) is times
