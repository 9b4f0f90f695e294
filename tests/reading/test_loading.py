"""`topocli.read_network`, and how the command shows what it read."""

import json
import logging
from pathlib import Path

import numpy as np
import pytest
from commands import topocli
from network_files import EDGES, LINKS

from topocli import InputError, read_network


def test_options_reach_both_files(caplog):
    Path("gains.csv").write_text("-50,-70,-95\n-99,-50,-90\n-60,-79,-40")
    Path("held.m").write_text("A = [1 1 1; 1 1 1; 1 1 1];\nS = [1 1 0; 0 1 0; 0 0 1];")
    with caplog.at_level(logging.INFO, "topocli"):
        options = {"threshold": -80, "transpose": True, "sharing_variable": "S"}
        network = read_network("gains.csv", Path("held.m"), [1, 2, 1], **options)
    assert np.array_equal(network.links, LINKS)
    assert (network.sharing.sum(axis=1).tolist(), network.streams.tolist()) == (
        [2, 1, 1],
        [1, 2, 1],
    )
    assert "took the variable S" in caplog.text


def test_a_doubt_is_a_warning(caplog):
    Path("gains.csv").write_text("1,-0.7\n0.1,1")
    with pytest.warns(UserWarning, match="set the option gains_in to amplitude"):
        assert not read_network("gains.csv", np.eye(2), threshold=0.5).links[0, 1]
    assert [record.levelname for record in caplog.records] == ["WARNING"]


@pytest.mark.parametrize(
    ("links", "sharing"), [("2 0\n0 1\n2 1", "1 2\n1 1\n2 2"), ("c a\na b\nc b", "b c\nb b")]
)
def test_the_sharing_file_names_users_as_the_network_does(links, sharing):
    Path("net.txt").write_text(links)
    Path("held.txt").write_text(sharing)
    held = read_network("net.txt", "held.txt").sharing
    assert np.argwhere(held & ~np.eye(3, dtype=bool)).tolist() == [[2, 1]]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"treshold": 1}, "treshold is not a reading option .did you mean threshold"),
        ({"threshold": "high"}, "threshold: must be a finite number"),
        ({"gains_in": "watt"}, "gains_in: cannot be 'watt'"),
        ({"transpose": "no"}, "transpose: must be True or False"),
        ({"slice": 2}, "no stack"),
        ({"sharing": "ful"}, "none, full or a file"),
        ({"path": None}, "links must be a matrix of numbers or a file"),
        ({"slice": "all"}, "only one network here"),
        ({"path": "absent.csv"}, "absent.csv: cannot be read"),
        (
            {"format": "table", "threshold": 0},
            "3 rows and 2 columns, so a row or column is missing",
        ),
    ],
)
def test_bad_arguments(options, words):
    Path("net.txt").write_text(EDGES)
    with pytest.raises(InputError, match=words):
        read_network(**{"path": "net.txt"} | options)


def test_solve_shows_a_small_network_as_it_was_read():
    Path("net.txt").write_text(EDGES)
    shown = "   1 | 1 0 1\n   2 | 1 1 1\n   3 | 0 0 1\n"
    assert topocli("solve", "net.txt", "--sharing", "net.txt").stdout.count(shown) == 2
    result = topocli("solve", "net.txt", "--json")
    assert (json.loads(result.stdout)["rank"], shown in result.stderr) == (3, True)
