"""The fixed methods of `topocli rates` against their definitions, and what it reads and says."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from commands import topocli
from gains import RING, SHIPPED, random_gains, rates

from topocli import Network, compare_rates, load_scheme, read_network, solve
from topocli.reading.loader import gains_loader
from topocli.reading.options import ReadOptions
from topocli.scheduling import proposers
from topocli.scheduling.precoding import for_decoders
from topocli.scheduling.thresholds import steps_to_try
from topocli.scheme.rates import user_rates


def read_gains(path, **options):
    return gains_loader(ReadOptions(**options)).one(path).gains


ALIGNED = ["10011", "01011", "11100", "01110", "10101"]


@pytest.mark.parametrize(
    ("links", "sharing"), [(ALIGNED, "none"), (ALIGNED, "full"), (["111", "111", "111"], "full")]
)
def test_a_scheme_keeps_its_power_limit_and_has_the_rates_that_a_sweep_gives_it(links, sharing):
    rng, network = np.random.default_rng(1), Network(links, sharing)
    K, decoders = network.users, solve(network).scheme.decoders
    gains = np.where(network.links, rng.uniform(0.2, 2, (K, K)), rng.uniform(0, 0.02, (K, K)))
    channel = np.sqrt(gains) * np.exp(2j * np.pi * rng.random((K, K)))
    mixing = rng.standard_normal((len(decoders), 2 * len(decoders))).view(complex)
    for basis in (decoders, mixing @ decoders):
        transmission = for_decoders(network, basis, gains, np.arange(K))
        scheme, senders = transmission.as_scheme()[1], transmission.senders
        assert network.sharing[senders, np.arange(K)].all()
        peak = max((abs(scheme.precoders[:, senders == j]) ** 2).sum(axis=1).max() for j in senders)
        assert peak == pytest.approx(1)
        for P, expected in zip(
            (3, 1e3), user_rates(network, scheme, channel, np.array([3, 1e3])), strict=True
        ):
            assert transmission.rates(P * gains) == pytest.approx(expected)


def test_solve_reads_the_network_that_rates_scored():
    flags = SHIPPED, "--threshold", -80, "--json"
    found = json.loads(topocli("rates", *flags, "--snr-db", 110, "--out", "plan").stdout)
    solved = json.loads(topocli("solve", *flags, "--out", "scheme.npz").stdout)
    assert found["rank"] == [solved["rank"]]
    networks = [load_scheme(name)[0] for name in ("scheme.npz", "plan/110dB_topological.npz")]
    assert np.array_equal(networks[0].links, networks[1].links)


def test_the_baselines_are_their_formulas_and_the_extreme_thresholds():
    g, P = random_gains(4, 1), 10 ** np.array([[-1.0], [1.0], [3.0]])
    own = g.diagonal()
    tin = np.log2(1 + P * own / (1 + P * (g.sum(axis=1) - own)))
    for threshold, name, expected in ((9, "tin", tin), (0, "tdma", np.log2(1 + P * own) / 4)):
        found = rates(g, "--snr-db", "-10:20:30", "--threshold", threshold)
        assert (found["snr_db"], found["threshold"]) == ([-10, 10, 30], [threshold] * 3)
        for key in (name, "topological"):
            assert found["sum_rate"][key] == pytest.approx(expected.sum(axis=1))
            assert found["worst_rate"][key] == pytest.approx(expected.min(axis=1))


def test_the_slope_is_the_dof_until_weak_links_count():
    for weak, slope in ((0, 3 / 2), (1e-6, 0)):
        found = rates(np.maximum(RING, weak), "--snr-db", "200,230", "--threshold", 0.5)
        growth = np.diff(found["sum_rate"]["topological"])[0] / np.log2(1000)
        assert growth == pytest.approx(slope, abs=1e-6)


@pytest.mark.parametrize(("seed", "objective"), [(0, "sum"), (1, "fair"), (2, "worst")])
def test_the_search_is_the_best_of_all_thresholds(seed, objective, monkeypatch):
    """A ring among weak links, so that a threshold between the two ends must be found."""
    monkeypatch.setattr(proposers, "_ROUNDS", 0)  # the schedules only take time here
    rng = np.random.default_rng(seed)
    g, snr = (RING + 1e-4) * rng.uniform(0.2, 1, (3, 3)), [-10, 35, 250]

    def scores(**settings):
        return compare_rates(g, snr, objective=objective, **settings).scores["topological"]

    found = compare_rates(g, snr, objective=objective)
    best, each = np.array(found.scores["topological"]), [-1, *g[~np.eye(3, dtype=bool)]]
    assert found.rank == [1, 2, 3]
    assert best[1] > 1.2 * max(found.scores["tin"][1], found.scores["tdma"][1])
    assert best == pytest.approx(np.max([scores(threshold=x) for x in each], axis=0))
    assert best[1] == pytest.approx(scores(threshold=found.threshold[1])[1])
    assert (scores(sharing="full") >= best - 1e-6).all()


def test_losses_give_the_same_scheme_with_the_threshold_as_a_loss():
    g, flags = 10 * np.log10(RING + 1e-5) - 60, ["--snr-db", 100, "--gains-in"]
    gains, losses = rates(g, *flags, "db"), rates(-g, *flags, "loss-db")
    assert (losses["gains_in"], losses["cross_links"]) == ("loss-db", [3])
    assert losses["threshold"] == [-gains["threshold"][0]]
    assert losses["sum_rate"] == gains["sum_rate"]
    assert rates(-g, *flags, "loss-db", "--threshold", 80)["cross_links"] == [3]


def test_the_released_flags_and_keys():
    """The numbers are those that the release printed."""
    flags = "--snr-db", "110,90", "--threshold", -92, "--gains-in", "db", "--draw", "rates.svg"
    found = json.loads(topocli("rates", SHIPPED, *flags, "--sharing", "none", "--json").stdout)
    expected = {"snr_db": [90, 110], "threshold": [-92, -92], "rank": [4, 4], "shared": [[], []]}
    assert found.items() >= (expected | {"gains_in": "db"}).items()
    for name, rate in {
        "topological": (14.16, 1.37),
        "tdma": (10.66, 1.17),
        "tin": (8.88, 0.088),
    }.items():
        assert (found["sum_rate"][name][1], found["worst_rate"][name][1]) == pytest.approx(
            rate, abs=0.005
        )
    assert "<svg" in Path("rates.svg").read_text()
    assert rates([[1, 9], [9, 1]], "--snr-db", 9, "--sharing", "full")["shared"] == [
        [[2, 1], [1, 2]]
    ]


def test_a_long_ladder_is_searched_closely_where_it_is_promising():
    steps = list(steps_to_try(10_000, 80, lambda: [300]))
    assert len(steps) == len({*steps}) == 80
    assert 0 < min(steps) < 5 < 9_000 < max(steps) < 10_000
    assert sum(abs(step - 300) < 30 for step in steps) >= 5


def test_every_unit_gives_the_same_rates_and_what_was_assumed_is_said():
    g = random_gains(3, 2) / 10
    h = np.sqrt(g) * np.exp(1j * np.arange(9).reshape(3, 3))
    expected = rates(g, "--snr-db", 30)["sum_rate"]["topological"]
    for values, flags, words in [
        (g, [], "assumed that the gains are powers"),
        (10 * np.log10(g), [], "assumed that the gains are dB"),
        (h, [], "took the gains as amplitudes"),
        (abs(h) * [1, -1, 1], ["--gains-in", "amplitude"], "took the gains as amplitudes"),
        (g.T, ["--transpose", "--gains-in", "power"], "took the gains as powers"),
    ]:
        np.savetxt("gains.csv", values, delimiter=",")
        done = topocli("rates", "gains.csv", "--snr-db", 30, "--json", *flags)
        assert json.loads(done.stdout)["sum_rate"]["topological"] == pytest.approx(expected)
        assert words in done.stderr


def test_small_whole_gains_are_a_table_and_its_heading_can_give_the_unit():
    Path("g.csv").write_text("Measured at 20 dBm\n4,1,2\n1,5,1\n2,1,6")
    assert read_gains(Path("g.csv")).power[0].tolist() == [4, 1, 2]
    Path("g.csv").write_text("SNR in dB\n20,10\n0,30")
    assert read_gains(Path("g.csv")).power[0] == pytest.approx([100, 10])
    assert read_gains(Path("g.csv"), gains_in="power").power[0].tolist() == [20, 10]


def test_an_edge_list_of_gains_has_no_gain_where_it_has_no_edge():
    Path("g.csv").write_text("tx,rx,gain_dB\n1,1,10\n2,2,0\n1,2,-10")
    assert read_gains(Path("g.csv")).power == pytest.approx(np.array([[10, 0], [0.1, 1]]))


@pytest.mark.parametrize(
    ("gains", "flags", "words"),
    [
        (RING, ["--snr-db", 40], "At 40 dB, the topological scheme is better: 38 % above power"),
        (RING, ["--snr-db", 40], "topological schemes add 38.1 % to the best plan"),
        (RING, ["--snr-db", 40, "--min-rate", 6], "better: power control misses the floor"),
        (np.eye(2), [], "At 0 to 40 dB, power control is as good"),
        (np.ones((2, 2)), ["--snr-db", 30, "--threshold", 2], "80 % below power control"),
        (np.ones((3, 3)), ["--snr-db", 30], "add nothing.*\n.*leaves 2 of the 3 users silent"),
        (np.ones((2, 2)), ["--objective", "fair"], "Scheduled is the proved optimum"),
        ([[1, 9], [9, 1]], ["--sharing", "full"], "message 1 to transmitter 2"),
        ([[1e-9]], [], "50 dB below the noise"),
    ],
)
def test_the_verdict(gains, flags, words):
    np.savetxt("gains.csv", gains)
    said = topocli("rates", "gains.csv", *flags).stdout.split("Network:")[1]
    assert re.search(words, said)
    assert max(map(len, said.splitlines())) <= 80


@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        ("1,NaN\n.1,1", [], "line 1, entry 2 is 'NaN'"),
        ("1,.1\n.1,inf", [], "line 2, entry 2 is inf; write a finite gain"),
        ("1,.1\n-.1,1", [], "line 2, entry 1 is -0.1, but a power cannot be negative"),
        ("-1,-.1\n-.1,-1", ["--gains-in", "power"], "a power cannot be negative"),
        ("1,.1i\n.1,1", ["--gains-in", "db"], "only amplitudes are complex"),
        ("1,.1\n.1,0", [], "user 2 has no direct link"),
        (",-70\n-80,", [], "line 1, entry 1 is missing, so user 1 has no direct link"),
        ("1,.1,.2\n.1,1,.3", [], "2 rows and 3 columns, so a row or column is missing"),
        ("1 2\n2 3\n3 1", ["--format", "edges"], "holds no gains"),
        ("900,1\n1,900", ["--gains-in", "db"], "too large a gain"),
        ("-5dB,-9dB\n-9dB,-5dB", ["--gains-in", "amplitude"], "says that it is in db"),
        ("1,.1\n.1,1", ["--snr-db", "high"], "--snr-db: must be a finite number"),
        ("1,.1\n.1,1", ["--draw", "rates.doc"], "must end in .png"),
        ("1,.1\n.1,1", ["--min-rate", "x"], "--min-rate: must be a finite number"),
        ("1,.1\n.1,1", ["--objective", "mean"], "--objective"),
        ("1,.1\n.1,1", ["--time-limit", 0], "--time-limit"),
        ("1,.1\n.1,1", ["--min-rate", 5], "the highest floor that one meets is 0.93"),
    ],
)
def test_bad_input(text, flags, words):
    Path("gains.csv").write_text(text)
    assert words in topocli("rates", "gains.csv", *flags, code=2).stderr


@pytest.mark.parametrize(
    ("gains", "sharing"),
    [
        ([[1, 0.2, 0.1], [0.5, 0, 0.01], [0.01, 0.3, 1]], "full"),
        ([[0.4, 0.3], [0.5, 0.2]], [[1, 1], [0, 0]]),
    ],
)
@pytest.mark.filterwarnings("ignore:.*lacks its own message")
def test_another_holder_stands_in_for_the_diagonal_in_rates_and_in_solve(gains, sharing):
    np.savetxt("gains.csv", gains, delimiter=",")
    result = compare_rates("gains.csv", 20, sharing, threshold=0.6)
    assert result.user_rates["tdma"][0][1] == pytest.approx(np.log2(51) / len(gains))
    read = read_network("gains.csv", sharing, threshold=0.6)
    assert np.array_equal(read.links, result.topological_schemes[0].beams.network.links)


def test_one_user():
    np.savetxt("gains.csv", [[0.3]])
    done = topocli("rates", "gains.csv", "--snr-db", 10, "--json")
    assert "Network: 1 user, 1 transmitter\n" in done.stderr
    assert [*json.loads(done.stdout)["sum_rate"].values()] == [pytest.approx([2])] * 7


def test_the_shipped_gains_follow_their_stated_model():
    places = np.array(re.findall(r"\((-?\d+),(-?\d+)\)", SHIPPED.read_text()), float) @ [1, 1j]
    transmitters, receivers = np.split(places / 1000, 2)
    expected = -128.1 - 37.6 * np.log10(abs(receivers[:, None] - transmitters))
    assert read_gains(SHIPPED).level == pytest.approx(expected, abs=0.051)
