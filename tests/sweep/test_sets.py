"""Configs whose entries are patterns, folders or whole stacks."""

from pathlib import Path

import numpy as np
import pytest
from commands import arrays, topocli

import topocli as package

pytestmark = pytest.mark.usefixtures("without_workers")


def cliques(*sizes):
    Path("graphs").mkdir(exist_ok=True)
    for users in sizes:
        np.savetxt(f"graphs/{users}.txt", np.ones((users, users)), "%d")


def run(networks, *flags, code=0, more=""):
    Path("sweep.yaml").write_text(f"networks: {networks}\nalgorithm: exact\n{more}")
    return topocli("run", "sweep.yaml", "--jobs", 1, *flags, code=code)


def ranks():
    return dict(zip(arrays()["network"].tolist(), arrays()["rank"].tolist(), strict=True))


def test_a_pattern_resumes_reports_and_replays():
    cliques(4, 10)
    run("[{file: graphs/4.txt}]")
    assert "1 runs computed, 1 reused" in run("[{file: graphs/*.txt}]").stdout
    cliques(5)
    Path("graphs/bad.txt").write_text("no network")
    assert "graphs/*.txt (3 networks" in run("[{file: graphs/*.txt}]", "--dry-run", code=2).stdout
    done = run("[{file: graphs/*.txt}]", code=2)
    assert "1 runs computed, 2 reused; networks skipped: 1" in done.stdout
    assert "bad.txt: has no row of numbers" in done.stderr
    assert done.stderr.count("read as a table") == 1
    assert ranks() == {"4": 4, "5": 5, "10": 10}
    lines = topocli("report", "results/sweep.npz").stdout.splitlines()
    assert [line.split()[0] for line in lines[3:6]] == ["4", "5", "10"]
    row = list(ranks()).index("5")
    assert '"rank": 5' in topocli("solve", "results/sweep.npz", "--row", row, "--json").stdout


def test_names_tell_apart_all_that_an_entry_may_match():
    cliques(4)
    np.save("graphs/4.npy", np.ones((2, 5, 5)))
    entries = "{file: graphs, slice: all}, {name: a, file: '**/*.txt'}"
    run(f"[{entries}, {{name: b, file: graphs/4.npy, slice: all}}]")
    assert ranks() == {"4.txt": 4, "4.npy#1": 5, "4.npy#2": 5, "a/graphs/4": 4, "b#1": 5, "b#2": 5}


def test_a_whole_stack_is_its_slices_and_is_averaged_and_drawn_as_one():
    np.save("H.npy", np.random.default_rng(0).exponential(size=(14, 4, 4)) + 2 * np.eye(4))
    keys = {"experiment": "sum_rate", "channel": "gains", "power_db": [0, 20], "algorithm": "exact"}
    entry = {"file": "H.npy", "threshold": 1}
    results = package.run(keys, "all.npz", networks=[entry | {"slice": "all"}], jobs=1)
    alone = package.run(keys, networks=[entry | {"slice": 12}], jobs=1)
    assert (results["sum_rate"][results["network"] == "H#12"] == alone["sum_rate"]).all()

    means = results["sum_rate"].mean(axis=0)
    (figure,) = package.plot(results)
    assert np.allclose(figure.axes[0].lines[0].get_ydata(), means)
    together = topocli("report", "all.npz").stdout.split("each set together")[1]
    assert f"exact      14      20      {means[1]:.1f}" in together
    assert "interval" not in together


def test_a_large_set_is_drawn_by_size_unless_each_network_is_asked_for():
    cliques(4, 5)
    for n in range(12):
        np.savetxt(f"graphs/free{n:02}.txt", np.eye(4), "%d")
    results = package.run({"networks": [{"file": "graphs"}], "algorithm": "exact"}, jobs=1)
    (together,), (apart,) = package.plot(results), package.plot(results, x="network")
    assert np.allclose(together.axes[0].lines[0].get_xydata(), [[4, 13 / 16], [5, 1 / 5]])
    assert len(apart.axes[0].get_yticklabels()) == 14


def test_python_warns_of_a_skipped_network_and_a_table_keeps_names_as_text():
    cliques(4, 5)
    Path("graphs/4.txt").rename("graphs/004.txt")
    config = {"networks": [{"file": "graphs/*.txt"}], "d_k": [[1, 1, 1, 2]], "algorithm": "exact"}
    with pytest.warns(RuntimeWarning, match=r"5\.txt: 4 stream counts for 5 users"):
        package.run(config, "out.npz", jobs=1)
    topocli("report", "out.npz", "--csv", "out.csv")
    assert "out.npz,'004,4," in Path("out.csv").read_text()


@pytest.mark.parametrize(
    ("networks", "words"),
    [
        ("[{file: *.txt}]", "put a pattern that starts with * in quotes"),
        ("[{file: graphs/*.csv}]", "matches no network file"),
        ("[{file: graphs, users: 9}]", "none of its networks can be used; the first: "),
        ("[{file: graphs}, {file: graphs, sharing: full}]", "the name 4.txt is taken"),
        ("[{file: graphs, sharing: {file: graphs/4.txt, slice: all}}]", "follows the slices"),
    ],
)
def test_refusals(networks, words):
    cliques(4, 5)
    assert words in run(networks, code=2).stderr
