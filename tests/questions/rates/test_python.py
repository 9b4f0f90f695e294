"""`topocli.compare_rates`: its arguments, its result, and the result's figure."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from gains import RING, rates

from topocli import InputError, compare_rates, draw
from topocli.questions.rates.answer import LABELS
from topocli.questions.rates.means import Means
from topocli.questions.rates.question import CompareRates


def test_the_means_count_a_win_where_only_the_rival_misses_the_floor():
    closest = compare_rates(RING, 40, objective="worst")
    result = replace(
        closest,
        worst_rate=closest.worst_rate | {"power_control": closest.worst_rate["best"]},
        meets_floor={name: [name in ("topological", "best")] for name in LABELS},
    )
    assert "the topological scheme is better" in repr(result)
    means = Means(CompareRates.of(40, "worst", 0), with_users=False)
    means.add(result)
    assert means.wins[list(LABELS).index("topological")] == 1


def test_python_gives_what_the_json_has_and_all_of_it_can_be_pickled():
    found, result = rates(RING, "--snr-db", "10,40"), compare_rates(RING, [10, 40])
    assert result.as_json() == found
    assert all(getattr(result, key) == found[key] for key in found.keys() - {"plan", "shared"})
    assert (result.plan[1][0]["sender"], found["plan"][1][0]["sender"]) == ([0, 1, 2], [1, 2, 3])
    assert pickle.loads(pickle.dumps(result)).as_json() == found


def test_the_figure_shows_the_objective():
    result = compare_rates(RING, [40, 10], objective="worst")
    drawn = [line.get_ydata().tolist() for line in draw(result).axes[0].lines]
    assert sorted(drawn) == sorted(each[::-1] for each in result.worst_rate.values())
    single = compare_rates(RING, 40, objective="fair")
    bars = [bar.get_width() for bar in draw(single).axes[0].patches]
    assert sorted(bars) == sorted(each[0] for each in single.fair_rate.values())


def test_the_figure_marks_a_method_that_meets_the_floor_at_one_snr_only():
    result = compare_rates(RING, [20, 40], min_rate=2.5)
    assert result.meets_floor["tdma"] == [False, True]
    tdma = draw(result).axes[0].lines[-2]
    assert tdma.get_ydata()[1] == result.sum_rate["tdma"][1]
    assert (tdma.get_marker(), tdma.get_markevery()) == ("x", [False, True])


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"gains": [[1, 2], [3]]}, "differ in length"),
        ({"gains": None}, "must be a matrix of numbers or a file"),
        ({"gains": [[1, np.nan], [1, 1]]}, "gains: .*nan"),
        ({"gains": np.ones((2, 3))}, "2 rows and 3 columns"),
        ({"gains": np.eye(2), "sharing": [[0, 1], [1, 0]]}, "user 1 has no gain from any holder"),
        ({"snr_db": []}, "snr_db"),
        ({"objective": "mean"}, "objective"),
        ({"min_rate": -1}, "min_rate"),
        ({"time_limit": 0}, "time_limit"),
        ({"treshold": 1}, "treshold"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*lacks its own message")
def test_bad_arguments(given, words):
    with pytest.raises(InputError, match=f"(?i){words}"):
        compare_rates(**{"gains": RING, "snr_db": 10} | given)
