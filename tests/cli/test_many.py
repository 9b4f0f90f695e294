"""`solve` on several files, a folder, or every slice of a stack."""

import csv
import json
import os
import signal
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from commands import topocli

import topocli as package
from topocli.reading import file_slices
from topocli.reading.loader import links_loader
from topocli.reading.options import ReadOptions

RING = [[1, 1, 0], [0, 1, 1], [1, 0, 1]]


def write(name, links):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    np.savetxt(name, links, "%d")
    return name


def clique(users):
    """Its least rank is its size."""
    return np.ones((users, users))


def objects(*arguments, code=0):
    output = topocli("solve", *arguments, "--json", code=code).stdout
    return [json.loads(line) for line in output.splitlines()]


def table(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_a_folder_as_people_keep_it():
    for name, users in {"10.txt": 6, "2.txt": 4, "Net3.csv": 5, "net20.csv": 4}.items():
        write(f"graphs/{name}", clique(users))
    np.save("graphs/ring.npy", RING)
    write("graphs/old/1.txt", RING)
    for name in ("README.md", ".DS_Store", "Thumbs.db", "2.txt~", "broken.txt"):
        Path("graphs", name).write_text("no network\n")

    done = topocli("solve", "graphs", "--jobs", 1, code=2)
    lines = [line.split() for line in done.stdout.splitlines()]
    assert [(Path(line[0]).name, *line[1:]) for line in lines[1:7]] == [
        ("2.txt", "4", "4", "1/4", "proved"),
        ("10.txt", "6", "6", "1/6", "proved"),
        ("broken.txt", "skipped"),
        ("Net3.csv", "5", "5", "1/5", "proved"),
        ("net20.csv", "4", "4", "1/4", "proved"),
        ("ring.npy", "3", "2", "1/2", "proved"),
    ]
    assert lines[8:11] == [["rank", "networks", "proved"], ["2", "1", "1"], ["4", "2", "2"]]
    assert "Mean rank: 4.2000, from 2 to 6\nProved best: 5 of 6\nSkipped: 1 of 6 (" in done.stdout
    assert "passed over old/, README.md\n" in done.stderr
    assert "broken.txt: has no row of numbers" in done.stderr
    assert done.stderr.count("read as a table") == 1
    assert "2.txt and 3 more: read as a table" in done.stderr


@pytest.mark.parametrize(
    "question",
    [
        "--streams 2",
        "--streams any",
        "--max-streams 2",
        "--least-sharing",
        "--demand 1,1,2,1",
        "--objective sum",
        "--algorithm nuclear",
    ],
)
def test_each_network_gets_the_answer_that_it_gets_alone(question):
    files = [write(f"{n}.txt", package.random_network(4, 0.5, 0, n).links) for n in (1, 2)]
    flags = [*question.split(), "--sharing", "full"]
    together = objects(*files, *flags, "--jobs", 1, "--csv", "table.csv")
    assert together == [{"network": file} | objects(file, *flags)[0] for file in files]
    for row, keys in zip(table("table.csv"), together, strict=True):
        assert all(row[name] == ("" if v is None else str(v)) for name, v in keys.items())


def test_the_output_does_not_depend_on_the_jobs_or_the_order_given():
    files = [
        write(f"n{n}.txt", package.random_network(9 - n % 6, 0.5, 0, n).links) for n in range(12)
    ]
    one = topocli("solve", *files, "--jobs", 1).stdout
    assert topocli("solve", *sorted(files), files[0], "--jobs", 2).stdout == one
    assert [line.split()[0] for line in one.splitlines()[1:13]] == files


def test_a_stack_and_its_sharing_are_read_once_and_a_bad_slice_is_skipped(monkeypatch):
    stack = np.array([clique(4), np.eye(4), 7 * clique(4), np.eye(4) + np.eye(4, k=1), clique(4)])
    np.save("H.npy", stack)
    write("held.txt", np.eye(4))
    reads, read_bytes = Counter(), file_slices.read_bytes
    monkeypatch.setattr(
        file_slices,
        "read_bytes",
        lambda path, most: reads.update([path.name]) or read_bytes(path, most),
    )
    flags = "--slice", "all", "--sharing", "held.txt", "--out", "schemes", "--jobs", 1
    found = objects("H.npy", *flags, code=2)
    assert reads == {"H.npy": 1, "held.txt": 1}
    assert [each["network"] for each in found] == [f"H.npy#{n}" for n in range(1, 6)]
    assert [each.get("rank") for each in found] == [4, 1, None, 2, 4]
    assert found[2].keys() == {"network", "error"}
    assert "set --threshold" in found[2]["error"]
    assert sorted(path.name for path in Path("schemes").iterdir()) == [
        f"H_{n}.npz" for n in (1, 2, 4, 5)
    ]
    assert (package.load_scheme("schemes/H_4.npz")[0].links == stack[3]).all()
    topocli("verify", "schemes/H_4.npz", "--optimal")


def test_one_sharing_file_follows_each_networks_own_names():
    Path("a.txt").write_text("x y\ny z\nz x\n")
    Path("b.txt").write_text("w x\nx y\ny w\n")
    Path("held.txt").write_text("x y\ny x\nx x\n")
    read = links_loader(ReadOptions(), "held.txt").one
    held = [
        np.argwhere(read(Path(name))[0].sharing & ~np.eye(3, dtype=bool))
        for name in ("a.txt", "b.txt")
    ]
    assert (held[1] == held[0] + 1).all()


def test_slices_in_decibels_do_not_pass_for_losses_or_powers_one_by_one():
    losses = np.full((6, 4, 4), 90.0) + np.arange(4)
    losses[:3] -= 30 * np.eye(4)  # only these show that they are losses
    np.save("H.npy", losses + np.eye(4) * np.array([0, 0, 0, 9, 9, 9])[:, None, None])
    flags = "H.npy", "--slice", "all", "--slice-axis", "first", "--threshold", 91.5, "--jobs", 1
    (refusal,) = objects(*flags, code=2)
    assert "the unit of its slices is in doubt: H.npy#1" in refusal["error"]
    assert len(objects(*flags, "--gains-in", "loss-db")) == 6


def test_names_stay_text_in_the_table_and_get_schemes_of_their_own():
    names = ["001", "1.txt", "1.csv", "=1+1", "a,b.txt", "in/1.txt", "网.txt"]
    for users, name in enumerate(names, 4):
        write(name, clique(users))
    topocli("solve", *names, "--csv", "out/table.csv", "--out", "out", "--jobs", 1)
    assert Path("out/table.csv").read_bytes().startswith(b"\xef\xbb\xbfnetwork,")
    ranks = {
        row["network"].replace(os.sep, "/"): int(row["rank"]) for row in table("out/table.csv")
    }
    assert ranks == {f"'{n}" if n in ("001", "=1+1") else n: r for r, n in enumerate(names, 4)}
    assert [package.load_scheme(f"out/{name}.npz")[1].rank for name in names] == [*range(4, 11)]


def test_a_second_run_passes_over_its_own_table_and_the_sharing_file():
    write("graphs/a.txt", RING)
    write("graphs/held.txt", clique(3))
    flags = "--csv", "graphs/table.csv", "--sharing", "graphs/held.txt", "--out", "graphs/schemes"
    first = objects("graphs", *flags)
    assert len(first) == 1
    assert objects("graphs", *flags) == first


def test_what_is_open_or_unchecked_is_not_called_proved():
    write("easy.txt", clique(4))
    write("hard.txt", package.random_network(20, 0.4, 0, 1).links)
    files = "easy.txt", "hard.txt", "--jobs", 1
    output = topocli("solve", *files, "--time-limit", "1e-9").stdout
    assert "open: the least rank is " in output
    assert "Proved best: 1 of 2\nOpen: 1 of 2 (hard.txt)" in output
    output = topocli("solve", "easy.txt", "--csv", "t.csv", "--option", "check=false").stdout
    assert "Proved" not in output
    assert table("t.csv")[0]["status"] == "unchecked"


def test_a_demand_of_another_size_skips_only_that_network():
    found = objects(write("a.txt", RING), write("b.txt", clique(4)), "--demand", "1,1,1", code=2)
    assert found[0]["value"] == 0.5
    assert found[1]["error"] == "b.txt: demand: 3 numbers for 4 users; give one for each"


@pytest.mark.usefixtures("plugins")
def test_work_that_fails_is_named_and_exits_with_1():
    found = objects(write("a.txt", RING), "gone.txt", "--algorithm", "no_scheme", code=1)
    assert found[0]["error"].startswith("a.txt: no_scheme failed")
    assert found[1]["error"].startswith("gone.txt: cannot be read")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("g --draw a.png", "--draw pictures one network"),
        ("g --row 1", "--row solves one stored run"),
        ("g --out s.mat", "need a folder"),
        ("g --out g", "is the folder of the networks"),
        ("g/a.csv g/b.npz --out g", "would overwrite the input"),
        ("g/b.npz g/b_1.npz --slice all --out g", "would overwrite the input"),
        ("g --csv g/a.csv", "would overwrite the input"),
        ("--csv g/a.csv g/b.npz", "no table of solve"),
        ("g --sharing gone.txt", "gone.txt is not there"),
        ("g --slice every", "from 1 or all"),
        ("g --algorithm rtr --streams any", "need --algorithm exact"),
        ("g/*.mat", "matches no network file"),
        (".", "for those in its subfolders, give './**/*'"),
    ],
)
def test_refusals_come_before_any_work(line, words):
    write("g/a.csv", RING)
    np.savez("g/b.npz", RING)
    np.savez("g/b_1.npz", RING)
    before = {path: path.read_bytes() for path in Path("g").iterdir()}
    done = topocli("solve", *line.split(), code=2)
    assert words in done.stderr
    assert not done.stdout
    assert {path: path.read_bytes() for path in Path("g").iterdir()} == before


def test_a_name_that_looks_like_a_pattern_is_still_one_file():
    write("net1.txt", clique(4))
    assert objects(write("net[1].txt", RING))[0].keys().isdisjoint({"network"})
    assert [each["rank"] for each in objects("**/net?.txt")] == [4]


@pytest.mark.skipif(sys.platform == "win32", reason="signals a process group")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_stop_keeps_what_is_done(start, stop):
    np.save("H.npy", np.tile(np.array(RING, bool), (100_000, 1, 1)))
    flags = "--slice", "all", "--json", "--csv", "table.csv", "--out", "schemes", "--jobs", 2
    process = start("solve", "H.npy", *flags)
    first = process.stdout.readline()
    os.killpg(process.pid, stop)
    names = [json.loads(line)["network"] for line in [first, *process.stdout]]
    assert process.wait(60) == 128 + stop
    assert [row["network"] for row in table("table.csv")] == names
    assert {path.name for path in Path("schemes").iterdir()} == {
        f"H_{name.partition('#')[2]}.npz" for name in names
    }
    assert (
        f"Stopped with {len(names):,} done and {100_000 - len(names):,} left"
        in process.stderr.read()
    )


def test_the_table_is_finished_though_nobody_reads_the_output_or_the_messages(start):
    np.save("H.npy", np.array([RING, np.full((3, 3), np.nan), RING, RING]))
    flags = "--slice", "all", "--csv", "table.csv", "--jobs", 1
    process = start("solve", "H.npy", *flags, stderr=subprocess.STDOUT)
    process.stdout.close()
    assert (process.wait(120), len(table("table.csv"))) == (2, 4)
