"""A user's function: found, sent to a process that cannot see its file, and blamed by its line."""

import pickle
import shutil
import subprocess
import sys
import threading
import time
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from topocli import InputError, Network, RunError, Scheme, solve
from topocli.algorithms.advice import why_failed
from topocli.algorithms.own_code.function import own_function
from topocli.algorithms.registry import BUILT_IN, find_algorithm, method_of
from topocli.lowrank.solver import Status

PAIR = Network(["11", "11"])
TURNS = """\
from __future__ import annotations
from dataclasses import dataclass
from typing import Literal
import numpy as np
import topocli
from parts.sizes import SPARE

@dataclass
class Settings:
    spare: int

def turns(network, rng, more: int = 0, kind: Literal["a", "b"] = "a", sizes: list[int] = [1],
          plain=0.5, norm=np.linalg.norm, weights: np.ndarray | None = None):
    vectors = np.eye(2 + Settings(SPARE).spare + more, 2)
    return topocli.Scheme(vectors, vectors, [0, 1], [0, 1])

def broken(network, rng):
    return np.linalg.inv(np.zeros((2, 2)))
"""


def write(folder="study", spare=1, text=TURNS):
    Path(folder, "parts").mkdir(parents=True, exist_ok=True)
    Path(folder, "parts", "sizes.py").write_text(f"SPARE = {spare}\n")
    Path(folder, "mine.py").write_text(text)
    return f"{folder}/mine.py"


def rank_elsewhere(method):
    """In a new process, which has only the pickle."""
    program = (
        "import pickle, sys, topocli; method = pickle.load(sys.stdin.buffer)\n"
        "assert method.revision_here() == method.revision\n"
        "print(topocli.solve(topocli.Network(['11', '11']), method.algorithm).rank)"
    )
    command = [sys.executable, "-c", program]
    return int(subprocess.check_output(command, input=pickle.dumps(method), timeout=60))


def in_a_notebook(cell, name="solver", line=0):
    names = {"__name__": "__main__", "np": np, "Scheme": Scheme}
    exec(compile("\n" * line + cell, f"<cell {line}>", "exec"), names)
    return names[name]


def test_a_file_is_run_as_it_is_now_with_the_modules_beside_it():
    name = f"{write()}:turns"
    first = find_algorithm(name)
    assert (first.name, solve(PAIR, name, options={"more": "2"}).rank) == ("turns", 5)
    assert find_algorithm(f"{write('copy')}:turns").revision == first.revision
    write(spare=4)
    assert find_algorithm(name).revision != first.revision
    assert solve(PAIR, name).rank == 6
    write(spare=1)
    assert solve(PAIR, name).rank == 3


def test_namesakes_in_two_folders_keep_their_own_neighbours():
    text = "def spare():\n    from parts.sizes import SPARE\n    return SPARE"
    one, two = (own_function(f"{write(f'in{n}', n, text)}:spare") for n in (1, 2))
    assert [one(), two(), one()] == [1, 2, 1]


def test_only_scalar_options_sweep():
    algorithm = find_algorithm(f"{write()}:turns")
    assert list(algorithm.options.model_fields) == ["more", "kind", "sizes", "plain", "weights"]
    assert list(filter(algorithm.sweeps, algorithm.options.model_fields)) == [
        "more",
        "kind",
        "plain",
    ]
    assert all(map(BUILT_IN["exact"].sweeps, BUILT_IN["exact"].options.model_fields))


def test_a_file_goes_to_a_worker_that_has_no_disk():
    method = method_of(f"{write(spare=2)}:turns", None)
    shutil.rmtree("study")
    assert rank_elsewhere(method) == 4


CELL = """\
SPARE = 1
KINDS = {"a", "b", "c"}
class Size:
    def of(self, n):
        return n + SPARE + ("z" in KINDS)
def vectors(n, weights=np.ones(2)):
    return np.eye(Size().of(n), n) * weights
def solver(network, rng):
    return Scheme(vectors(2), vectors(2), [0, 1], [0, 1])
"""


def test_a_notebooks_function_goes_to_a_worker():
    assert rank_elsewhere(method_of(in_a_notebook(CELL), None)) == 3


@pytest.mark.parametrize(
    "edit",
    [("SPARE = 1", "SPARE = 2"), ("n + S", "n * S"), ("np.ones", "np.zeros"), ('"c"', '"z"')],
)
def test_a_notebooks_revision_follows_all_that_the_function_uses(edit):
    revision = own_function(in_a_notebook(CELL)).revision
    assert own_function(in_a_notebook(CELL + "OTHER = 1", line=7)).revision == revision
    assert own_function(in_a_notebook(CELL.replace(*edit))).revision != revision


def test_a_notebooks_function_keeps_its_lines_on_the_way():
    function = in_a_notebook("def solver(network, rng):\n    return [1 / 0 for _ in 'a']", line=4)
    arrived = pickle.loads(pickle.dumps(own_function(function)))
    with pytest.raises(RunError, match=r"ZeroDivisionError.*<cell 4>:6"):
        arrived(PAIR, None)


@pytest.mark.filterwarnings("error")
def test_options_without_a_type_arrive_as_they_were_meant():
    seen = {}

    def solver(
        network, rng, need, flag=None, pair=(1, 2), size=1, word="a", ints: list[int] = (1,)
    ):
        seen.update(need=need, flag=flag, pair=pair, size=size, word=word, ints=ints)
        return Scheme(np.eye(2), np.eye(2), [0, 1], [0, 1])

    given = {"need": "0.5", "flag": "false", "pair": ["3", "x"], "size": "1.5", "word": "7"}
    solve(PAIR, solver, options=given)
    assert seen == dict(need=0.5, flag=False, pair=[3, "x"], size=1.5, word="7", ints=[1])  # noqa: C408


def test_partial_arguments_and_a_declared_revision():
    function = in_a_notebook("def solver(network, rng, size=1): pass")
    first, second = (own_function(partial(function, size=size)) for size in (2, 3))
    assert (first.name, first.revision != second.revision) == ("solver", True)
    function.revision = 7
    assert own_function(function).revision == "7"


def test_a_function_that_cannot_travel_still_runs_here():
    lock = threading.Lock()

    def locked(network, rng):
        with lock:
            return Scheme(np.eye(2), np.eye(2), [0, 1], [0, 1])

    assert solve(PAIR, locked).verified
    with pytest.raises(InputError, match="locked cannot be sent to a worker"):
        pickle.dumps(method_of(locked, None))


def test_an_error_shows_the_users_line_and_not_the_librarys():
    with pytest.raises(
        RunError, match=r"broken failed: LinAlgError: .*study.mine.py:18, in broken"
    ):
        solve(PAIR, f"{write()}:broken")


@pytest.mark.parametrize(
    ("text", "name", "words"),
    [
        (TURNS, "study/mine.py:truns", r"no function truns \(did you mean turns"),
        (TURNS, "study/mine.py", "write FILE.py:FUNCTION"),
        (TURNS, "mine:turns", "write FILE.py:FUNCTION"),
        (TURNS, "study/other.py:turns", "cannot read .*other.py"),
        (TURNS, "study/mine.py:SPARE", "is 1, not a function"),
        ("def f(network, rng)\n  pass", "study/mine.py:f", r"SyntaxError.*mine.py:1"),
        ("\nimport not_there", "study/mine.py:f", r"ModuleNotFoundError.*mine.py:2"),
        ("import sys\nsys.exit(3)", "study/mine.py:f", r"SystemExit: 3.*mine.py:2"),
        ("def f(network): pass", "study/mine.py:f", r"must take \(network, rng\)"),
        ("def f(p, start, rng): yield", "study/mine.py:f", "put @topocli.fixed_rank_solver"),
    ],
)
def test_what_cannot_be_used_is_refused_with_the_cause(text, name, words):
    write(text=text)
    with pytest.raises(InputError, match=words):
        find_algorithm(name)


def test_seconds_are_cpu_time_for_a_users_function_too(monkeypatch):
    clock = {"cpu": 0.0}
    monkeypatch.setattr(time, "process_time", lambda: clock["cpu"])

    def busy(network, rng):
        clock["cpu"] += 100
        return Scheme(np.eye(2), np.eye(2), [0, 1], [0, 1])

    assert solve(PAIR, busy).effort.seconds == pytest.approx(100)
    assert solve(PAIR, "rtr").effort.seconds == pytest.approx(0)


@pytest.mark.parametrize("algorithm", ["rtr", "altmin"])
def test_the_advice_for_a_spent_budget_names_an_option_that_the_solver_has(algorithm):
    remedies = why_failed(algorithm, "max_iterations").remedies
    assert {each.setting for each in remedies} <= set(BUILT_IN[algorithm].options.model_fields)


def test_each_way_to_fail_has_its_own_reason():
    failing = set(Status) - {Status.RUNNING, Status.CONVERGED}
    statuses = ["returned", *(status.name.lower() for status in failing)]
    assert len({why_failed("rtr", status).reason for status in statuses}) == len(statuses)
