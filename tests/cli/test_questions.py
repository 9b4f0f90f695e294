"""`solve` beyond the least rank: any streams, least sharing, reasons, stored runs and Ctrl-C."""

import json
import signal
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from commands import FIXTURES, arrays, topocli, write_config
from families import random_network, ring, triangular

from topocli import Network, best_dof, draw, least_sharing, load_scheme
from topocli import solve as least_rank
from topocli.exact import scheduler

EXAMPLE_1 = ["100100", "111100", "101000", "001110", "001010", "001001"]
PENTAGON = ring(5, [0, 2, 3])
RING = ["110", "011", "101"]


def solve(links, *arguments, code=0):
    np.savetxt("net.txt", Network(links).links, "%d")
    return topocli("solve", "net.txt", *arguments, code=code)


def words(result):
    return " ".join(result.stdout.split())


def test_any_streams_gives_the_dof_its_ceiling_and_a_timetable():
    found = json.loads(solve(PENTAGON, "--streams", "any", "--json").stdout)
    assert (found["streams"], found["rank"], found["optimal"]) == (2, 5, True)
    assert found["dof"] == found["dof_ceiling"] == 0.4
    output = words(solve(PENTAGON, "--streams", "any"))
    assert "proved best for any number of streams" in output
    assert [output.count(f"{k}>{k}") for k in range(1, 6)] == [2] * 5


def test_a_ceiling_that_is_not_met_is_not_called_best():
    output = words(solve(PENTAGON, "--streams", "any", "--option", "conflicts=0"))
    assert "gap left" in output
    assert "--option conflicts=" in output
    assert "proved best" not in output


def test_the_best_sum_names_who_is_served_and_saves_a_scheme_with_silent_users():
    flags = ["--objective", "sum", "--weights", "1,1,0.5"]
    output = words(solve(["111", "110", "101"], *flags, "--out", "s.mat", "--draw", "s.png"))
    assert "users 2 and 3: DoF 1 user 1: DoF 0" in output
    assert load_scheme("s.mat")[0].streams.tolist() == [0, 1, 1]
    assert "and this scheme reaches that" in topocli("verify", "s.mat").stdout
    found = json.loads(solve(["111", "110", "101"], *flags, "--json").stdout)
    assert found["user_dof"] == [0, 1, 1]
    assert (found["value"], found["value_ceiling"], found["optimal"]) == (1.5, 1.5, True)


@pytest.mark.parametrize(
    ("demand", "conflicts", "said"),
    [
        ("0.4,0.4,0.4,0.4,0.4", 10**5, "it can be met"),
        ("1/2,1/2,1/2,1/2,1/2", 10**5, "meeting it is proved impossible"),
        ("0.4,0.4,0.4,0.4,0.4", 0, "whether it can be met is open"),
    ],
)
def test_a_demand_is_met_or_impossible_or_left_open(demand, conflicts, said):
    assert said in words(solve(PENTAGON, "--demand", demand, "--option", f"conflicts={conflicts}"))


@pytest.mark.parametrize("weights", ["0,1,2", "0 1 2", "[0, 1, 2]"])
def test_the_first_user_may_have_no_weight(weights):
    found = json.loads(solve(RING, "--weights", weights, "--json").stdout)
    assert (found["value"], found["optimal"], found["dof_ceiling"]) == (2, True, None)


@pytest.mark.parametrize("flag", ["--weights", "--demand"])
def test_weights_and_demands_may_come_from_a_file(flag):
    typed = solve(RING, flag, "1,1/3,0.25", "--json").stdout
    np.savetxt("amounts.txt", [1, 1 / 3, 0.25])
    np.save("amounts.npy", [1, 1 / 3, 0.25])
    for file in ("amounts.txt", "amounts.npy"):
        assert solve(RING, flag, file, "--json").stdout == typed
        assert best_dof(Network(RING), **{flag[2:]: Path(file)}).as_json() == json.loads(typed)
    assert "gone.csv: cannot be read" in solve(RING, flag, "gone.csv", code=2).stderr


def test_a_sum_with_long_weights_is_shown_in_decimals():
    flags = ["--weights", "0.5488135039273248,0.7151893663724195,0.6027633760716439"]
    assert "Sum: 0.9334, weighted Ceiling: 0.9334 Status: proved" in words(solve(RING, *flags))


def test_with_sharing_a_proof_is_said_to_hold_for_the_papers_model():
    remark = "the paper's model, in which decoders do not depend on the channel gains"
    for question in (
        [],
        ["--streams", "any"],
        ["--least-sharing"],
        ["--csv", "t.csv", "--jobs", 1],
    ):
        assert remark in words(solve(RING, "--sharing", "full", *question))
    assert remark in words(topocli("region", "net.txt", "--sharing", "full"))
    assert remark not in words(solve(RING)) + words(topocli("region", "net.txt"))


def test_decimal_commas_are_not_read_as_more_users():
    assert "is not a number" in solve(RING, "--demand", "0,5 0,5", code=2).stderr


@pytest.mark.parametrize(("weights", "weighted"), [("1,1,1", 0), ("2,2,2", 1), ("1,0,0", 1)])
def test_a_weighted_sum_is_not_called_the_sum_dof(weights, weighted):
    for many in ([], ["--csv", "table.csv", "--jobs", 1]):
        output = words(solve(RING, "--weights", weights, *many)).lower()
        assert ("weighted" in output, "sum dof" in output) == (weighted, not weighted)


@pytest.mark.parametrize(
    ("demand", "ceiling"), [("3,3,3", "0.3334"), ("3e6,3e6,3e6", "0.0000003334")]
)
def test_a_ceiling_is_never_rounded_down(demand, ceiling):
    flags = ["--sharing", "full", "--demand", demand, "--option", "conflicts=0"]
    assert f"gives more than {ceiling} " in words(solve(RING, *flags))
    assert f"at most {ceiling} " in words(solve(RING, *flags, "--csv", "table.csv", "--jobs", 1))


def test_a_demand_just_outside_the_region_is_impossible():
    output = words(solve(RING, "--demand", "0.5,0.5,0.50001"))
    assert "(0.9999) times the demand is reached: meeting it is proved impossible" in output
    assert "Ceiling: 100000/100001 times" in output
    assert "A rounder demand may" in output


def test_an_unchecked_proof_is_never_called_one():
    for question in ([], ["--streams", "any"], ["--max-streams", 2], ["--objective", "sum"]):
        result = solve(PENTAGON, *question, "--option", "check=false", "--json")
        assert json.loads(result.stdout)["proof_checked"] is False
        assert "NOT checked: checking was turned off" in " ".join(result.stderr.split())
        assert "proved" not in result.stderr.lower()
        assert "--out saves it" not in result.stderr


def test_one_time_limit_serves_all_the_searches_of_max_streams(monkeypatch):
    deadlines, run = [], scheduler.run

    def noted(agenda, known, budget):
        deadlines.append(known.context.deadline)
        run(agenda, known, budget)

    monkeypatch.setattr(scheduler, "run", noted)
    monkeypatch.setattr(time, "monotonic", lambda: 0.0)
    solve(EXAMPLE_1, "--sharing", "full", "--max-streams", 3, "--time-limit", 100)
    assert len(deadlines) >= 4
    assert deadlines[0] <= 25
    monkeypatch.setattr(time, "monotonic", lambda: 10.0 * len(deadlines))
    deadlines.clear()
    solve(EXAMPLE_1, "--sharing", "full", "--max-streams", 3, "--time-limit", 100)
    assert 50 < max(deadlines) <= 100


def test_least_sharing_names_its_messages_and_saves_only_those():
    flags = ["--sharing", "full", "--streams", 2, "--least-sharing"]
    found = json.loads(solve(EXAMPLE_1, *flags, "--json", "--out", "s.npz").stdout)
    assert (found["rank"], len(found["shared"]), found["sharing_optimal"]) == (5, 3, True)
    held = np.argwhere(load_scheme("s.npz")[0].sharing ^ np.eye(6, dtype=bool)) + 1
    assert sorted(held.tolist()) == sorted(found["shared"])
    output = words(solve(EXAMPLE_1, *flags))
    assert "0 messages: rank 6 3 messages: rank 5" in output
    assert all(f"send message {k} to transmitter {j}" in output for j, k in found["shared"])
    assert "needs at least 3 of the 30" in topocli("verify", "s.npz", "--optimal").stdout


def test_a_backhaul_budget():
    flags = ["--sharing", "full", "--streams", 2, "--json", "--max-shared"]
    found = [json.loads(solve(EXAMPLE_1, *flags, most).stdout) for most in (2, 3)]
    assert [(each["rank"], len(each["shared"])) for each in found] == [(6, 0), (5, 3)]


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["--least-sharing", "--streams", "any"], "fixed number of streams"),
        (["--max-shared", 1, "--max-streams", 2], "fixed number of streams"),
        (["--streams", "any", "--algorithm", "rtr"], "need --algorithm exact"),
        (["--demand", "1,1,1,1,1", "--objective", "sum"], "not both"),
        (["--objective", "sum", "--streams", 2], "not both"),
        (["--objective", "sum", "--algorithm", "rtr"], "need --algorithm exact"),
        (["--demand", "1,1"], "2 numbers for 5 users"),
        (["--weights", "1,1,1,1,-1"], "weights: may not be negative, got -1"),
        (["--demand", "0,0,0,0,0"], "above 0 for at least one user"),
        (["--demand", "1,1,1,1,nan"], "is not a number"),
        (["--demand", ""], "is not a number"),
        (["--streams", "0"], "stream"),
        (["--streams", "1,0,1,1,1", "--algorithm", "rtr"], "only exact allows none"),
        (["--row", 0], "net.txt is no result file of a sweep"),
    ],
)
def test_questions_that_do_not_go_together(arguments, said):
    assert said in solve(PENTAGON, *arguments, code=2).stderr


def test_a_chain_is_told_in_sentences():
    output = words(solve(EXAMPLE_1))
    assert "Users 3, 4 and 5 alone already need rank 3; drop any one" in output
    assert "Receiver 3 can be served only by transmitter 3, which receivers 4 and 5 also" in output


def test_a_rank_of_the_papers_solvers_is_not_ruled_out_for_being_unverified():
    output = words(solve(triangular(2), "--algorithm", "rtr", "--tolerance", 1e-7))
    assert "does not rule rank" in output
    assert "--algorithm exact" in output


def test_the_picture_marks_the_bottleneck_and_the_shared_messages():
    def look(line):
        return line.get_color() if line.get_marker() == "None" else line.get_marker()

    def marks(network, solution, entry):
        """How many lines are drawn in the look that the legend gives this entry."""
        figure = draw(network, solution)
        texts, handles = figure.legends[0].get_texts(), figure.legends[0].legend_handles
        looks = [
            look(h) for text, h in zip(texts, handles, strict=True) if entry in text.get_text()
        ]
        return sum(look(line) in looks for line in figure.axes[0].lines)

    pair = Network(["100", "110", "001"])
    assert marks(pair, least_rank(pair), "need rank 2") == 3  # the links among users 1 and 2
    assert marks(pair, None, "rank") == 0
    least = least_sharing(Network(EXAMPLE_1, "full", 2))
    assert marks(least.network, least, "Shared") == 3


@pytest.mark.parametrize("d_k", [2, "any"])
def test_a_stored_run_is_solved_again_and_takes_every_flag(d_k):
    topocli("run", write_config(d_k=d_k, q=1, K=6), "--jobs", 1)
    rows, again = arrays(), ["solve", "results/sweep.npz", "--row", 1]
    found = json.loads(topocli(*again, "--json", "--out", "s.mat", "--draw", "s.png").stdout)
    assert (found["rank"], found["dof"]) == (rows["rank"][1], rows["dof"][1])
    assert load_scheme("s.mat")[0].sharing.all()
    assert Path("s.png").exists()
    assert "sharing: none" in topocli(*again, "--sharing", "none").stdout
    assert "--row N" in topocli(*again[:2], code=2).stderr
    assert "no row 9" in topocli(*again[:3], 9, code=2).stderr


def test_a_run_of_the_first_format_is_solved_again():
    rows = arrays(FIXTURES / "result_v1_dof.npz")
    row = np.flatnonzero(rows["algorithm"] == "exact")[0]
    result = topocli("solve", FIXTURES / "result_v1_dof.npz", "--row", row, "--json")
    assert json.loads(result.stdout)["rank"] == rows["rank"][row]


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process")
@pytest.mark.parametrize(
    "question", [[], ["--streams", "any"], ["--least-sharing"], ["--objective", "sum"]]
)
def test_ctrl_c_prints_and_saves_the_answer_so_far(start, question):
    np.savetxt("net.txt", random_network(1, 60, 0.4).links, "%d")
    flags = ["--sharing", "full", "--option", "conflicts=1000000000", "--out", "s.npz"]
    process = start("solve", "net.txt", *flags, *question)
    while not process.stdout.readline().startswith("Network:"):
        assert process.poll() is None
    process.send_signal(signal.SIGINT)
    assert "was stopped" in process.communicate()[0]
    assert process.returncode == 130
    assert "Proof:          holds" in topocli("verify", "s.npz").stdout
