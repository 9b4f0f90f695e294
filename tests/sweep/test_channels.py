"""Sum rates on given gains, and the power that they cost."""

from pathlib import Path

import numpy as np
import pytest
from commands import arrays, topocli, write_config

from topocli.network.channel import Gains
from topocli.scheme.rates import NOISE_POWER, given_channel

pytestmark = pytest.mark.usefixtures("without_workers")
GAINS = np.array([[4, 2, 0.01], [0.02, 0.5, 0.03], [0.05, 0.04, 9]])
P = 10 ** (np.array([0, 30]) / 10)


def config(entry="file: g.csv, threshold: 5", gains=GAINS, **keys):
    np.savetxt("g.csv", gains, delimiter=",")
    given = {"K": None, "p": None, "q": None, "networks": f"[{{{entry}}}]", "trials": 1}
    rates = {"experiment": "sum_rate", "power_db": [0, 30], "channel": "gains"}
    return write_config(**given | rates | keys)


def all_at_once(power):
    direct = GAINS.diagonal()
    return [np.log2(1 + p * direct / (1 + p * (GAINS.sum(axis=1) - direct))).sum() for p in power]


@pytest.mark.parametrize(
    ("entry", "gains"),
    [("threshold: 5", GAINS), ("threshold: 7, gains_in: db", 10 * np.log10(GAINS))],
)
def test_with_no_cross_link_the_weak_ones_are_noise(entry, gains):
    done = topocli("run", config(f"file: g.csv, {entry}", gains), "--jobs", 1)
    rows = arrays()
    assert rows["radiated_power"] == pytest.approx([3])
    assert rows["sum_rate"][0] == pytest.approx(all_at_once(P))
    assert rows["sum_rate_equal_power"][0] == pytest.approx(all_at_once(P / 3))
    assert "channel: the given gains" in done.stderr
    report = topocli("report", "results").stdout
    assert "Channel: the given gains" in report
    assert f"{all_at_once(P / 3)[1]:.1f}" in report


def test_taking_turns_radiates_the_same_under_both_rules_and_new_gains_make_rows_stale():
    entry = "file: g.csv, threshold: 0.001"
    topocli("run", config(entry), "--jobs", 1)
    in_turn = np.log2(1 + np.outer(P, GAINS.diagonal())).mean(axis=1)
    assert arrays()["sum_rate"][0] == pytest.approx(in_turn)
    assert arrays()["sum_rate_equal_power"][0] == pytest.approx(in_turn)
    assert "rows have gains" in topocli("run", config(entry, 2 * GAINS), code=2).stderr
    assert "rows have gains" in topocli("run", config(entry, channel="random"), code=2).stderr


def test_gains_are_never_dropped_in_silence():
    notes = topocli("run", config("file: g.csv, threshold: 0.1", channel=None), "--dry-run").stderr
    assert "channel: the paper's random" in notes
    assert "set channel: gains" in notes


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"entry": "file: g.csv"}, "and the threshold"),
        ({"entry": "links: [1]"}, "needs a file of gains"),
        ({"entry": "file: g.csv, threshold: 1, undirected: true"}, "no meaning with channel gains"),
        ({"gains": GAINS[:2]}, "sharing to full"),
        ({"networks": None, "K": 3, "p": 0.1, "q": 0}, "only with networks"),
        ({"experiment": "dof", "power_db": None}, "channel has no meaning with experiment dof"),
        ({"channel": "gain"}, "did you mean gains"),
    ],
)
def test_refused(keys, words):
    assert words in topocli("run", config(**keys), code=2).stderr
    assert not Path("results").exists()


def test_known_phases_are_kept_and_unknown_ones_drawn():
    h, rng = np.sqrt(GAINS) * [1, 1j, -1], np.random.default_rng(0)
    known = Gains(GAINS, h, GAINS, "power")
    assert given_channel(known, rng) / np.sqrt(NOISE_POWER) == pytest.approx(h)
    drawn = np.array([given_channel(known._replace(amplitude=None), rng) for _ in range(400)])
    drawn /= np.sqrt(NOISE_POWER * GAINS)
    assert abs(drawn) == pytest.approx(1)
    assert abs(drawn.mean(axis=0)).max() < 0.2
