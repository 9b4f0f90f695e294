"""Configs as people type and save them, through the real command."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
from commands import ROOT, arrays, topocli, write_config


def grid(*arguments):
    return topocli("run", *arguments, "--dry-run").stdout


ACCEPTED = [
    ("p", '"0.2"', "p: 0.2\n"),
    ("trials", "1e2", "trials: 100\n"),
    ("K", "20.0", "K: 20\n"),
    ("k", "7", "K: 7\n"),
    ("p", "0.1:0.1:0.6", "p: 0.1, 0.2, 0.3, 0.4, 0.5, 0.6\n"),
    ("p", "[0.9, 0.3:-0.1:0.1, 0.2]", "p: 0.9, 0.3, 0.2, 0.1\n"),
    ("K", "5:8", "K: 5, 6, 7, 8\n"),
    ("K", "5:20", "K: 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20\n"),
    ("seed", "010", "seed 10\n"),
    ("seed", "12345678901234567890123", "seed 12345678901234567890123\n"),
    ("algorithm", "[RTR, AltMin]", "algorithm: rtr, altmin\n"),
    ("d_k", "[1, Any]", "d_k: 1, any\n"),
    ("Experiment", "DoF", "experiment dof"),
    ("d_k", "[1, [1, 2, 1, 1, 2]]", "d_k: 1, 1,2,1,1,2\n"),
]


@pytest.mark.parametrize(("key", "value", "shown"), ACCEPTED)
def test_accepted_in_the_file_and_through_set(key, value, shown):
    assert shown in grid(write_config(), "--set", f"{key}={value}")
    assert shown in grid(write_config(**({"K": None} if key == "k" else {}) | {key: value}))


REFUSED = [
    ("trails", "3", "did you mean trials"),
    ("p", "1.5", "between 0 and 1, got 1.5"),
    ("p", "20", "did you mean 0.2"),
    ("p", ".nan", "finite number"),
    ("p", "1e999", "finite number"),
    ("p", "0,2", "did you mean 0.2 or [0, 2]"),
    ("p", "[0,2]", "did you mean 0.2"),
    ("p", "[0.1 0.2]", "did you mean [0.1, 0.2]"),
    ("p", "0.1:0.6", "first:step:last"),
    ("p", "0:0:1", "first:step:last"),
    ("p", "", "finite number"),
    ("K", "0", "whole number from 1, got 0"),
    ("K", "2.5", "whole number"),
    ("K", "yes", "got 'yes'"),
    ("K", "{a: 1}", "finite number"),
    ("q", "[]", "empty list"),
    ("d_k", "[[1, 2]]", "2 stream counts for 5 users"),
    ("d_k", "1,2", "[[1,2]] for one per user"),
    ("d_k", "[1, 2, 1, 1, 1]", "write [[1, 2, 1, 1, 1]]"),
    ("d_k", "all", "a whole number or any"),
    ("streams", "2", "did you mean d_k"),
    ("trials", "1,000", "did you mean 1000?"),
    ("tolerance", "1e3", "below 1"),
    ("algorithm", "[rtr exact]", "did you mean [rtr, exact]"),
    ("seed", "-1", "whole number from 0"),
    ("tolerance", "0", "above 0"),
    ("algorithm", "rtt", "did you mean rtr"),
    ("experiment", "sumrate", "did you mean sum_rate"),
    ("options", "{rtr: {max_iteration: 3}}", "did you mean max_iterations"),
    ("options", "{rtr: {max_iterations: 0}}", "options.rtr.max_iterations must be"),
    ("options", "{rtrr: {}}", "did you mean rtr"),
    ("options", "{exact: 3}", "must be a mapping"),
    ("power_db", "[0]", "set experiment: sum_rate"),
    ("radius", "0.2", "set topology: geometric"),
    ("p", "!!python/object/apply:os.mkdir [made]", "tag"),
    ("p", "[0.1", "not valid YAML"),
    ("p", "&a [*a]", "not defined"),
    ("K", "1e6", "max_users"),
    ("d_k", "1000", "max_streams_per_user"),
    ("p", "0:1e-9:1", "max_config_values"),
    ("p", "[" * 5000, "max_config_depth"),
]


@pytest.mark.parametrize(("key", "value", "words"), REFUSED, ids=lambda text: text[:20])
def test_refused_with_its_place_before_anything_is_written(key, value, words):
    message = topocli("run", write_config(), "--set", f"{key}={value}", code=2).stderr
    assert words in message
    assert f"--set {key}=" in message
    message = topocli("run", write_config(**{key: value}), code=2).stderr
    line = next(
        i
        for i, text in enumerate(Path("sweep.yaml").read_text().split("\n"), 1)
        if text.startswith(f"{key}:")
    )
    assert words in message
    assert f"sweep.yaml:{line + (words == 'not valid YAML')}:" in message
    assert [path.name for path in Path().iterdir()] == ["sweep.yaml"]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"k": 6}, "sweep.yaml:7: K is repeated (first at sweep.yaml:1)"),
        ({"options": "{rtr: {starts: 1, starts: 2}}"}, "starts is repeated"),
        ({"q": None}, "q is missing"),
        ({"algorithm": None}, "algorithm is missing"),
        ({"experiment": "sum_rate"}, "power_db is missing"),
        ({"experiment": "convergence", "rank": 2}, "exact has no iterations"),
        (
            {"experiment": "convergence", "rank": 6, "algorithm": "rtr"},
            "at most the number of streams",
        ),
        ({"networks": "[{links: ['1']}]"}, "no meaning with given networks"),
        ({"seed": "1\n---\nseed: 2"}, "several YAML documents"),
    ],
)
def test_keys_that_do_not_go_together(keys, words):
    assert words in topocli("run", write_config(**keys), code=2).stderr


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_any_usual_encoding(encoding):
    clean, path = grid(write_config()), Path("sweep.yaml")
    path.write_bytes(f"# réseau à 5\n{path.read_text()}".replace("\n", "\r\n").encode(encoding))
    assert grid(path) == clean


def test_a_name_in_an_unknown_code_page_is_not_guessed():
    Path("given.yaml").write_bytes("networks: [{name: сеть, links: [1]}]".encode("cp1251"))
    assert "save as UTF-8" in topocli("run", "given.yaml", code=2).stderr


BOMB = "a0: &a0 [x, x]\n" + "".join(
    f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}, *a{i}]\n" for i in range(40)
)


@pytest.mark.parametrize(
    ("keys", "limit"),
    [
        ({"seed": f"1\n{BOMB}"}, "max_config_values"),
        ({"seed": "1\n#" + "x" * 10**6}, "max_config_bytes"),
        ({"trials": "1e9"}, "max_runs"),
        ({"K": "1:1000", "p": "0:0.001:1", "q": "0:0.001:1"}, "max_runs"),
        ({"K": 10**6}, "max_users"),
        ({"K": 4000, "d_k": 3}, "max_streams"),
        ({"K": 3000, "algorithm": "rtr"}, "max_solve_bytes"),
        ({"K": 4000, "p": 0.001, "algorithm": "nuclear"}, "max_solve_bytes"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_limits_hold_under_a_cap_on_memory_and_cpu_time(keys, limit, start):
    if sys.platform != "linux":
        pytest.skip("limits the address space")
    import resource

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
        resource.setrlimit(resource.RLIMIT_CPU, (10, 10))

    process = start("run", write_config(**keys), preexec_fn=cap)
    assert f"the limit {limit} =" in process.communicate()[1]
    assert process.returncode == 2


@pytest.mark.parametrize("arguments", [["--help"], ["solve", "--help"], ["run", "sweep.yaml"]])
def test_help_and_config_errors_import_nothing_heavy(arguments):
    write_config(p=2)
    command = [sys.executable, "-X", "importtime", "-m", "topocli", *arguments]
    done = subprocess.run(command, capture_output=True, text=True)
    assert "Example" in done.stdout or "p must be between 0 and 1" in done.stderr
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "click" in imported
    assert not imported & {"numba", "matplotlib", "scipy", "numpy"}


@pytest.mark.parametrize(
    ("name", "runs"),
    [
        ("fig_dof_q", 12_000),
        ("fig_dof_p", 2400),
        ("fig_sum_rate", 600),
        ("fig_convergence", 3),
        ("examples", 18),
        ("geometric", 1200),
    ],
)
def test_the_shipped_configs_have_the_papers_counts(name, runs):
    said = re.findall(r"([\d,]+) runs: 0 stored", grid(ROOT / "configs" / f"{name}.yaml"))
    assert said == [f"{runs:,}"]


def test_given_networks_in_every_form():
    Path("in").mkdir()
    Path("in/ring.csv").write_text("1,1,0\n0,1,1\n1,0,1\n")
    Path("in/gains.txt").write_text("9 9 9\n9 9 9\n9 9 9\n")
    Path("in/sweep.yaml").write_text("""
        algorithm: exact
        d_k: 2
        tolerance: 1e-3
        networks:
          - &ring {name: digits, links: [110, 011, 101], sharing: full}
          - {<<: *ring, name: merged, d_k: 1}
          - {name: lists, links: [[1, 1, 0], [0, 1, 1], [1, 0, 1]], sharing: [111, 111, 111]}
          - {name: matlab, links: [1,1,0; 0,1,1; 1,0,1], sharing: {file: gains.txt, threshold: 5}}
          - {file: ring.csv}
          - name: known
            file: ring.csv
            side_information: yes
            sharing: ring.csv
            d_k: [[1, 1, 2]]
    """)
    topocli("run", "in/sweep.yaml", "--jobs", 1)
    rows = arrays()
    ranks = dict(zip(rows["network"], rows["rank"], strict=True))
    assert ranks == {"digits": 3, "merged": 2, "lists": 3, "matlab": 3, "ring": 4, "known": 2}
    assert str(rows["p"][0]) == str(rows["q"][0]) == "nan"
    assert json.loads(rows["meta"].item())["config"]["tolerance"] == 0.001

    Path("in/ring.csv").write_text("1,1,1\n0,1,1\n1,0,1\n")
    assert "1 stored ring rows have links" in topocli("run", "in/sweep.yaml", code=2).stderr


@pytest.mark.parametrize(
    ("entries", "words"),
    [
        ("{file: none.csv}", "none.csv: cannot be read"),
        ("{links: [1 0\n 1 1], sharing: full}", "end each row with ;"),
        ("{name: a}", "either links or file"),
        ("{links: [10, 10]}", "receiver 2"),
        ("{links: [1], sharing: ful}", "none, full, a matrix or a file"),
        ("{links: [1], threshold: 2}", "only applies to a file"),
        ("{links: [1], shring: full}", "did you mean sharing"),
        ("{name: a, links: [1]}, {name: a, links: [1]}", "the name a is taken"),
    ],
)
def test_a_bad_given_network(entries, words):
    Path("given.yaml").write_text(f"algorithm: exact\nnetworks: [{entries}]")
    message = topocli("run", "given.yaml", code=2).stderr
    assert words in message
    assert "given.yaml:2:" in message
