"""`solve` with the algorithms that prove nothing: failed searches, acceptance, and own code."""

import csv
import json
from pathlib import Path

import numpy as np
from commands import topocli, write_config
from families import triangular

import topocli as package

RING = package.Network(["110", "011", "101"])
HOPELESS = ["--algorithm", "rtr", "--tolerance", 1e-13, "--option", "gradient_tolerance=0.01"]
IN_TURN = """
import numpy as np
import topocli

def in_turn(network, rng, spare: int = 0):
    users = np.arange(network.users)
    beams = np.eye(network.users + spare, network.users)
    return topocli.Scheme(beams, beams, users, users)
"""


def write(name, links=RING.links):
    Path(name).parent.mkdir(exist_ok=True)
    np.savetxt(name, links, "%d")
    return name


def test_a_failed_search_is_never_shown_as_a_rank():
    done = topocli("solve", write("ring.txt"), *HOPELESS, "--json")
    found = json.loads(done.stdout)
    assert (found["rank"], found["dof"], found["success"]) == (None, None, False)
    assert "stopped on its gradient" in found["failure"]
    words = " ".join(done.stderr.split())
    assert "Rank: none was found Status: the search FAILED" in words
    assert "try a smaller gradient_tolerance" in words
    assert "--option gradient_tolerance=0.01" in words
    assert "DoF" not in words
    assert "best DoF" not in topocli("solve", "ring.txt", *HOPELESS, "--max-streams", 2).stdout

    solution = package.solve(RING, "rtr", tolerance=1e-13, options={"gradient_tolerance": 0.01})
    assert (solution.success, solution.failure) == (False, found["failure"])
    assert repr(solution).startswith("Solution: no rank\n  the search FAILED")


def test_a_failed_search_counts_in_no_mean_of_many_networks():
    output = topocli(
        "solve", write("ring.txt"), *HOPELESS, "--csv", "table.csv", "--jobs", 1
    ).stdout
    (row,) = csv.DictReader(Path("table.csv").read_text().splitlines())
    assert (row["status"], row["rank"], row["success"]) == ("search_failed", "", "False")
    assert "gradient_tolerance" in row["failure"]
    assert "gradient_tolerance" in output
    assert "Mean" not in output


def test_an_unverified_rank_points_to_verified_acceptance():
    network = package.Network(triangular(2))
    line = ["solve", write("net.txt", network.links), "--algorithm", "rtr"]
    assert "With --accept verified, rtr" in topocli(*line).stdout
    done = topocli(*line, "--accept", "verified", "--json")
    found = json.loads(done.stdout)
    assert (found["rank"], found["verified"], found["success"]) == (2, True, True)
    assert "no effect" not in done.stderr
    assert package.solve(network, "rtr", accept="verified").verified


def test_a_function_in_a_file_solves_one_network_or_many():
    write("nets/a.txt")
    write("nets/b.txt", np.eye(4))
    Path("nets/mine.py").write_text(IN_TURN)
    flags = ["--algorithm", "nets/mine.py:in_turn", "--option", "spare=1", "--json"]
    assert json.loads(topocli("solve", "nets/a.txt", *flags).stdout)["rank"] == 4
    lines = topocli("solve", "nets", *flags, "--jobs", 1).stdout.splitlines()
    assert [json.loads(line)["rank"] for line in lines] == [4, 5]


def test_a_stored_run_of_own_code_needs_it_named_again_and_keeps_its_options():
    Path("mine.py").write_text(IN_TURN)
    config = write_config(algorithm="mine.py:in_turn", options="{in_turn: {spare: 2}}", q=0)
    topocli("run", config, "--jobs", 1)
    line = ["solve", "results/sweep.npz", "--row", 0, "--json"]
    assert "--algorithm mine.py:in_turn" in topocli(*line, code=2).stderr
    assert json.loads(topocli(*line, "--algorithm", "mine.py:in_turn").stdout)["rank"] == 7
