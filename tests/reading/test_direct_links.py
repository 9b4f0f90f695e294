"""One rule turns gains and a threshold into links, for every command."""

import numpy as np
import pytest
from commands import ROOT, arrays, topocli, write_config
from network_files import gains_of

from topocli import InputError, read_network
from topocli.network.model import sharing_matrix

SHIPPED = ROOT / "configs" / "gains.csv"
CELLS = np.array([[0.1, 0.3, 0.2, 0], [5, 0.1, 7, 0.2]])


def test_solve_keeps_direct_links_below_the_threshold():
    said = topocli("solve", SHIPPED, "--threshold", -80).output
    assert "direct links always count, so kept 2 " in said
    with pytest.raises(InputError, match="receiver 7"):
        read_network(SHIPPED, threshold=-80, keep_diagonal=True)


@pytest.mark.parametrize(
    ("gains", "sharing", "links"),
    [
        ([[0.5, 2], [0.1, 3]], "none", [[1, 1], [0, 1]]),
        ([[0.5, 2], [0.1, 3]], "full", [[1, 1], [0, 1]]),
        ([[0.5, 0.2], [0.1, 3]], [[0, 1], [1, 1]], [[0, 1], [0, 1]]),
        (CELLS, "full", [[0, 1, 0, 0], [1, 0, 1, 0]]),
        (CELLS, [[1, 0], [0, 0], [1, 0], [1, 1]], [[0, 0, 1, 0], [1, 0, 1, 1]]),
        (CELLS.T, "full", [[0, 1], [1, 0], [0, 1], [0, 1]]),
    ],
)
def test_links_and_gains_are_read_by_the_same_rule(gains, sharing, links, tmp_path):
    np.savetxt(path := tmp_path / "g.csv", gains, delimiter=",")
    held = sharing_matrix(sharing, *np.shape(gains))
    assert read_network(path, sharing, threshold=1, format="table").links.tolist() == links
    assert gains_of(path, sharing, format="table").links(1, held).tolist() == links
    assert gains_of(gains, sharing).links(1, held).tolist() == links


def test_a_direct_link_without_gain_is_no_link():
    np.savetxt("g.csv", [[0, 2], [0.1, 3]], delimiter=",")
    assert not read_network("g.csv", "full", threshold=1, format="table").links[0, 0]


def test_a_sweep_takes_gains_that_are_not_square():
    np.savetxt("g.csv", CELLS, delimiter=",")
    given = {"K": None, "p": None, "q": None, "trials": 1}
    keys = {"experiment": "sum_rate", "power_db": [0], "channel": "gains"}
    networks = "[{file: g.csv, threshold: 6, sharing: full}]"
    topocli("run", write_config(networks=networks, **given | keys), "--jobs", 1)
    assert arrays()["sum_rate"][0, 0] == pytest.approx(np.log2((1 + 0.3 / 1.2) * (1 + 7 / 1.1)))


@pytest.mark.parametrize(
    ("gains", "words"),
    [
        ([[1, 2], [3]], "differ in length"),
        ([["a"]], "matrix of numbers"),
        ([[1, 2, 3], [0, 0, 0]], "gains: user 2 has no gain"),
        ([[1, np.nan], [1, 1]], "gains: row 1, entry 2 is nan"),
    ],
)
def test_a_bad_array(gains, words):
    with pytest.raises(InputError, match=words):
        gains_of(gains, "full")
