"""`rates --slice all`."""

import json
from pathlib import Path

import numpy as np
import pytest
from commands import topocli
from scipy import stats

import topocli as package
from topocli.output.figures.rate_distribution import draw_distribution
from topocli.output.text.rate_means import means_text
from topocli.questions.rates.means import Means, RunningMean
from topocli.questions.rates.question import CompareRates

RING = np.array([[1.0, 1, 0], [0, 1, 1], [1, 0, 1]])


def draws(count):
    return np.random.default_rng(0).exponential(size=(count, 3, 3)) + 2 * np.eye(3)


def test_the_means_and_intervals_are_those_of_the_slices_alone():
    stack = draws(5)
    stack[1, 0, 2] = np.nan
    np.save("H.npy", stack)
    line = "rates", "H.npy", "--snr-db", "20,0", "--json"
    done = topocli(*line, "--slice", "all", "--jobs", 1, "--out", "out", "--draw", "d.png", code=2)
    found = json.loads(done.stdout)
    assert found == json.loads(Path("out/rates.json").read_text())
    alone = json.loads(topocli(*line, "--slice", 4).stdout)
    assert found["slices"][3] == {"network": "H.npy#4"} | alone
    assert json.loads(Path("out/slice_4/rates.json").read_text()) == alone
    assert found.keys() == {*alone, "slices", "intervals"}
    assert found["slices"].pop(1)["error"].startswith("H.npy#2: row 1, entry 3 is nan")

    for key in ("sum_rate", "worst_rate"):
        sample = np.array([each[key]["topological"] for each in found["slices"]])
        ends = stats.t.interval(0.95, 3, sample.mean(axis=0), stats.sem(sample))
        assert np.allclose(found[key]["topological"], sample.mean(axis=0))
        assert np.allclose(found["intervals"][key]["topological"], np.transpose(ends))
    assert done.stderr.count("assumed that the gains are powers") == 1
    assert "The means leave out 1 of the 5 slices." in done.stderr
    assert Path("d.png").stat().st_size


def test_the_verdict_and_the_distribution_count_every_slice_and_user():
    results = [package.compare_rates(gains, 40) for gains in (RING, 2 * RING, np.eye(3))]
    means = Means(CompareRates.of(40, "sum", 0), with_users=True)
    means.add(results[0])
    assert means.as_json()["intervals"]["sum_rate"]["best"] == [[None, None]]
    assert "±" not in means_text(means, "slice", 1, 0)
    for result in results[1:]:
        means.add(result)
    ours, theirs = (sum(r.sum_rate[n][0] for r in results) for n in ("best", "power_control"))
    assert means.as_json()["schemes_add"] == pytest.approx([ours / theirs - 1])
    verdict = means_text(means, "slice", 3, 0).splitlines()[-3]
    assert f"+{100 * (ours / theirs - 1):.1f} ± " in verdict
    assert verdict.endswith("2 of 3")

    (axes,) = draw_distribution(means).axes
    rates, shares = axes.lines[0].get_data()
    assert np.allclose(rates[1:], np.sort([r.user_rates["best"][0] for r in results], axis=None))
    assert np.allclose(shares, np.arange(10) / 9)


def test_what_a_slice_lacks_has_no_mean():
    mean = RunningMean()
    for sample in ([1, None], [3, 5]):
        mean.add(sample)
    assert np.array_equal(mean.value, [2, np.nan], equal_nan=True)
    mean.add([1, 2, 3])
    assert np.isnan(mean.value).all()


def test_positive_slices_of_a_stack_in_decibels_do_not_pass_for_powers():
    stack = 10 * np.log10(draws(6))
    stack[0] = abs(stack[0])
    np.save("H.npy", stack)
    done = topocli("rates", "H.npy", "--slice", "all", "--slice-axis", "first", code=2)
    assert "the unit of its slices is in doubt" in done.stderr
    assert "set --gains-in" in done.stderr
