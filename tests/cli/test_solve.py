"""`solve`, `init`, and other people's algorithms."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from commands import ROOT, arrays, topocli, write_config
from families import random_network

from topocli import __version__
from topocli.cli import main

EXAMPLE_1 = "A = [1 0 0 1 0 0; 1 1 1 1 0 0; 1 0 1 0 0 0; 0 0 1 1 1 0; 0 0 1 0 1 0; 0 0 1 0 0 1];"


def solve(*arguments, text=EXAMPLE_1, code=0):
    Path("net.m").write_text(text)
    return topocli("solve", "net.m", *arguments, code=code)


def test_it_says_what_it_read_and_found():
    output = solve().stdout
    for words in (
        "6 users",
        "15 links (directed)",
        "sharing: none",
        "Rank:    3",
        "1/3",
        "proved optimal",
    ):
        assert words in output
    assert "2 | 1 1 1 1 0 0" in output
    assert all(f"transmitter {j} to receiver {j}" in output for j in range(1, 7))


def test_json_is_alone_on_standard_output():
    found = json.loads(solve("--json", "--sharing", "full", "--streams", 2).stdout)
    checks = {"optimal": True, "verified": True, "proof_checked": True}
    assert found == {"rank": 5, "dof": 0.4, "lower_bound": 5} | checks


def test_the_stream_search():
    output = solve("--max-streams", 3, "--sharing", "full", "--out", "best.npz").stdout
    assert "Without sharing: best DoF 1/3 (proved best" in output
    assert "With sharing: best DoF 2/5 (proved best" in output
    assert "gains 1/15" in output
    assert arrays("best.npz")["streams"].tolist() == [2] * 6
    assert json.loads(solve("--max-streams", 2, "--json").stdout)["streams"] == 1


def test_a_gap_and_an_unverified_result_are_said_plainly():
    pentagon = "10110\n01011\n10101\n11010\n01101"
    assert "least rank is 2 to 3" in solve("--time-limit", "1e-9", text=pentagon).stdout
    assert "NOT verified" in solve("--algorithm", "RCG", "--seed", 3, "--tolerance", 0.01).stdout


def test_rectangular_links_with_a_sharing_file_and_unequal_streams():
    scipy.io.savemat("s.mat", {"other": np.eye(3), "S": [[9, 0], [0, 9], [9, 0]]})
    flags = [
        "--sharing",
        "s.mat",
        "--sharing-variable",
        "S",
        "--sharing-threshold",
        5,
        "--streams",
        "1,2",
    ]
    output = solve(*flags, text="1 1 1\n1 1 0").stdout
    assert "2 users, 3 transmitters" in output
    assert "Rank:    3" in output


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--streams", "1,2"], "2 stream counts for 6 users"),
        (["--streams", "x"], "--streams"),
        (["--streams", 2, "--max-streams", 2], "not both"),
        (["--max-streams", 1000], "max_streams_per_user"),
        (["--sharing", "ful"], "none, full or a file"),
        (["--sharing", "s.mat", "--out", "s.mat"], "overwrite"),
        (["--out", "scheme.txt"], ".npz or .mat"),
        (["--draw", "scheme.gif"], ".png"),
        (["--algorithm", "exakt"], "did you mean exact"),
        (["--option", "conflicts=-1"], "whole number"),
        (["--threshold", "nan"], "threshold"),
    ],
)
def test_bad_arguments(arguments, words):
    assert words in solve(*arguments, code=2).stderr


def test_a_remedy_names_the_flag_for_the_file_at_fault():
    Path("s.csv").write_text("0.9,0.2,0.4\n0.1,0.8,0.3\n0.2,0.2,0.7")
    assert "set --threshold," in topocli("solve", "s.csv", code=2).stderr
    assert (
        "set --sharing-threshold,"
        in solve("--sharing", "s.csv", text="100\n010\n001", code=2).stderr
    )
    assert "row 2 has 2 entries, but row 1" in solve(text="[1 1 0; 0 1; 1 0 1]", code=2).stderr


@pytest.mark.parametrize(
    ("K", "algorithm", "name"), [(5, "exact", "a.svg"), (5, "rcg", "a.pdf"), (14, "exact", "a.png")]
)
def test_drawing(K, algorithm, name):
    text = str(random_network(0, K, 3 / K).links.tolist())
    solve("--draw", name, "--sharing", "full", "--algorithm", algorithm, text=text)
    assert (
        Path(name).read_bytes()[:4]
        == {"a.svg": b"<?xm", "a.pdf": b"%PDF", "a.png": b"\x89PNG"}[name]
    )


def test_init_copies_the_configs_and_overwrites_nothing():
    topocli("init", "mine")
    assert {p.name for p in Path("mine/configs").iterdir()} == {
        p.name for p in (ROOT / "configs").iterdir()
    }
    Path("mine/configs/examples.yaml").write_text("edited")
    topocli("init", "mine")
    assert Path("mine/configs/examples.yaml").read_text() == "edited"


def test_help_version_and_completion(monkeypatch, start):
    for command in [[], *([name] for name in main.commands)]:
        assert "Example" in topocli(*command, "--help").stdout
    assert __version__ in topocli("--version").stdout
    for name, value in {
        "_TOPOCLI_COMPLETE": "bash_complete",
        "COMP_WORDS": "topocli so",
        "COMP_CWORD": "1",
    }.items():
        monkeypatch.setenv(name, value)
    assert start().communicate()[0] == "plain,solve\n"


def test_topocli_judges_a_plug_in_itself(plugins):
    honest = json.loads(solve("--algorithm", "in_turn", "--option", "spare=2", "--json").stdout)
    assert (honest["rank"], honest["verified"], honest["optimal"]) == (8, True, False)
    assert json.loads(solve("--algorithm", "cheat", "--json").stdout)["verified"] is False
    assert "not a topocli.Scheme" in solve("--algorithm", "no_scheme", code=1).stderr
    topocli("run", write_config(algorithm="[cheat, in_turn]", options="{in_turn: {spare: 1}}"))
    rows = arrays()
    assert np.array_equal(rows["verified"], rows["rank"] == 6)
    assert np.array_equal(rows["verified"], rows["residual"] < 1e-12)


def test_a_broken_plug_in_harms_only_itself(plugins):
    assert "ModuleNotFoundError" in solve("--algorithm", "broken", code=2).stderr
    assert "not_there" in topocli("run", write_config(algorithm="broken"), code=2).stderr
    assert "proved optimal" in solve().stdout
    assert "4 left" in topocli("run", write_config(algorithm="in_turn"), "--dry-run").stdout


def test_the_example_plug_in_once_installed(monkeypatch, start):
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--quiet", "--target", "site"]
    subprocess.run(
        [sys.executable, "-m", "pip", "install", *offline, ROOT / "examples/projections"],
        check=True,
    )
    monkeypatch.setenv("PYTHONPATH", str(Path("site").resolve()))
    config = write_config(algorithm="[projections, exact]", d_k="[[1, 2, 1, 1, 1]]")
    assert start("run", config).wait() == 0
    rows = arrays()
    assert rows["verified"].all()
    assert rows["rank"][rows["algorithm"] == "projections"].min() < 6

    with Path("site/projections.py").open("a") as file:
        file.write("# an edit\n")
    assert "projections rows have revision" in start("run", config).communicate()[1]
