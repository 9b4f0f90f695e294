"""What every question gets from the one delivery: many networks, its files, and its exit code."""

import csv
import errno
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from commands import topocli, wait_for

import topocli as package
from topocli.cli import console, main
from topocli.core.errors import RunError
from topocli.storage.csv_files import GrowingTable

RING = np.array([[1.0, 1, 0], [0, 1, 1], [1, 0, 1]])
QUICK = {"solve": [], "region": [], "rates": ["--snr-db", 20]}

on_posix = pytest.mark.skipif(sys.platform == "win32", reason="needs signals or /dev/full")


def write(name, matrix=RING):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    np.savetxt(name, matrix, delimiter=",")
    return name


def rows(path="table.csv"):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def tree(folder):
    return {path.relative_to(folder).as_posix() for path in Path(folder).rglob("*")}


def test_region_takes_a_folder_and_its_output_folder_holds_one_run():
    files = [write("nets/a.csv"), write("nets/b.csv", np.eye(2))]
    write("nets/c.csv", np.tri(11))
    topocli("region", files[0], "--out", "out")
    Path("out/notes.txt").write_text("mine")
    flags = ["--json", "--out", "out", "--csv", "table.csv", "--jobs", 1]
    done = topocli("region", "nets", *flags, code=2)
    *found, refused = map(json.loads, done.stdout.splitlines())
    for file, keys in zip(files, found, strict=True):
        alone = json.loads(topocli("region", file, "--json").stdout)
        assert keys == {"network": str(Path(file))} | alone
    assert "choose a few with --axes" in refused["error"]
    assert [row["status"] for row in rows()] == ["proved", "proved", "skipped"]
    assert sorted(path.name for path in Path("out").iterdir()) == [
        "network_1_a",
        "network_2_b",
        "notes.txt",
    ]
    topocli("verify", "out/*/*.npz")


def test_rates_takes_a_folder_and_its_output_folder_holds_one_run():
    gains = {"a": RING, "b": 2 * RING, "c": np.eye(2)}
    for name, matrix in gains.items():
        write(f"gains/{name}.csv", matrix)
    for earlier in ("plan.csv", "slice_4/rates.json", "slice_5/plan.csv", "slice_5/mine.txt"):
        write(f"out/{earlier}")
    write("out/kept/rates.json")
    flags = ["--snr-db", "20,30", "--out", "out", "--json"]
    done = topocli("rates", "gains", *flags, "--csv", "table.csv", "--jobs", 1)
    best = [package.compare_rates(each, [20, 30]).sum_rate["best"] for each in gains.values()]
    assert json.loads(done.stdout)["sum_rate"]["best"] == pytest.approx(np.mean(best, axis=0))
    assert [float(row["best"]) for row in rows()] == pytest.approx(np.ravel(best))
    assert "mean of 3 networks" in done.stderr
    mine = {"kept", "kept/rates.json", "slice_5", "slice_5/mine.txt"}
    assert {name for name in tree("out") if "network_" not in name} == mine | {"rates.json"}

    topocli("rates", "gains/c.csv", *flags)
    assert {name for name in tree("out") if "dB_" not in name} == mine | {"rates.json", "plan.csv"}
    assert "would overwrite" in topocli("rates", "out/plan.csv", *flags, code=2).stderr


def test_the_json_of_rates_has_its_keys_though_every_slice_is_skipped():
    np.save("H.npy", np.full((2, 3, 3), np.nan))
    flags = ["--snr-db", 20, "--json"]
    done = topocli("rates", "H.npy", "--slice", "all", *flags, "--jobs", 1, code=2)
    found = json.loads(done.stdout)
    alone = json.loads(topocli("rates", write("ring.csv"), *flags).stdout)
    assert found.keys() == {*alone, "slices", "intervals"}
    assert (found["snr_db"], found["sum_rate"]) == ([20], None)
    assert all("error" in each for each in found["slices"])


@pytest.mark.parametrize("command", QUICK)
@pytest.mark.parametrize("flag", ["--out", "--draw", "--csv"])
def test_an_unwritable_place_is_found_before_the_search(command, flag):
    ending = {"--out": ".npz", "--draw": ".png", "--csv": ".csv"}[flag]
    line = [command, write("ring.csv"), *QUICK[command], flag]
    blocked = topocli(*line, f"ring.csv/below/a{ending}", code=2)
    too_long = topocli(*line, f"{'x' * 300}/a{ending}", code=1)
    assert "ring.csv is a file" in blocked.stderr
    assert "cannot write" in too_long.stderr
    assert not blocked.stdout + too_long.stdout
    assert tree(".") == {"ring.csv"}


@pytest.mark.parametrize(
    "line", ["solve --tolerance 0.1", "solve --accept verified", "solve --jobs 2", "rates --jobs 2"]
)
def test_a_flag_without_effect_gets_a_note(line):
    command, flag, value = line.split()
    done = topocli(command, write("ring.csv"), *QUICK[command], flag, value)
    assert f"note: {flag} has no effect" in done.stderr


def test_one_user_is_not_in_the_plural():
    assert "1 user, 1 transmitter, 1 link " in topocli("solve", write("one.csv", [[1]])).stdout


def test_a_failed_check_outranks_a_file_that_cannot_be_read():
    pair = package.Network(["11", "11"])
    package.save_scheme("false.npz", pair, package.Scheme([[1, 1]], [[1, 1]], [0, 1], [0, 1]))
    output = topocli("verify", "missing.npz", "false.npz", code=1).stdout
    assert "NOT READ: missing.npz\nFAILED: false.npz" in output


def test_the_table_holds_each_row_at_once_and_is_put_in_order_at_the_end():
    table = GrowingTable(Path("table.csv"), "error")
    table.add({"network": "c", "error": "bad,\nfile"}, 3)
    assert rows() == [{"network": "c", "error": "bad,\nfile"}]
    table.add({"network": "a", "rank": 2}, 1)
    table.add({"network": "网", "rank": 3}, 2)
    table.add({"network": "é", "rank": 4}, 4)
    assert [row["rank"] for row in rows()] == ["", "2", "3", "4"]
    table.put_in_order()
    assert Path("table.csv").read_bytes().startswith(b"\xef\xbb\xbfnetwork,rank,error\na,2,\n")
    assert [row["network"] for row in rows()] == ["a", "网", "c", "é"]


@on_posix
def test_a_full_disk_is_a_clear_error_and_leaves_whole_rows():
    import resource

    table = GrowingTable(Path("table.csv"), "error")
    table.add({"network": "a"}, 1)
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (20, usual[1]))
    try:
        with pytest.raises(RunError, match=r"cannot write table\.csv"):
            table.add({"network": "b" * 50}, 2)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert rows() == [{"network": "a"}]


@on_posix
def test_a_kill_keeps_the_finished_rows(start):
    np.save("H.npy", np.tile(RING.astype(bool), (100_000, 1, 1)))
    flags = ["--slice", "all", "--csv", "table.csv", "--jobs", 1]
    process = start("solve", "H.npy", *flags, stdout=subprocess.DEVNULL)
    wait_for(lambda: Path("table.csv").exists() and len(rows()) > 3)
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate(timeout=60)
    assert [row["rank"] for row in rows()[:3]] == ["2"] * 3


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_output_to_a_full_disk_is_a_clear_error_and_the_files_are_saved(start):
    with Path("/dev/full").open("w") as full:
        process = start("solve", write("ring.csv"), "--out", "scheme.npz", stdout=full)
    errors = process.communicate(timeout=120)[1]
    assert errors.endswith("error: cannot write the standard output: No space left on device\n")
    assert (process.returncode, "Traceback" in errors) == (1, False)
    assert package.load_scheme("scheme.npz")[1].rank == 2


def test_on_windows_a_closed_pipe_is_an_invalid_argument(monkeypatch):
    class ClosedPipe:
        def write(self, text=""):
            raise OSError(errno.EINVAL, "Invalid argument")

        flush = fileno = write

    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(sys, "stdout", ClosedPipe())
    with console.guarded_streams():
        print("lost")
        assert console.is_output_lost()


def test_on_windows_a_quoted_pattern_reaches_the_command(monkeypatch):
    settings = {}
    monkeypatch.setattr("click.Group.main", lambda self, args, **given: settings.update(given))
    main.main(["solve", "*.csv"])
    assert settings["windows_expand_args"] is False
