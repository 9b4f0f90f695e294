"""A real Dask scheduler and workers, started here on loopback."""

import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from commands import ROOT, arrays, same_rows, topocli, wait_for, write_config
from dask.utils import parse_bytes

from topocli import run
from topocli.core import limits
from topocli.running import executors
from topocli.sweep.config_to_plan import load_plan
from topocli.sweep.worker import VersionMismatch, measure

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses signals")
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
QUIET = {"module": "dask", "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


@pytest.fixture
def cluster(plugins, start):
    """The scheduler's process and address, and a function that starts a worker."""
    scheduler = start("scheduler", *LOOPBACK, "--port", 0, "--scheduler-file", "at.json", **QUIET)
    wait_for(lambda: Path("at.json").exists() and Path("at.json").read_text().endswith("}"))
    address = json.loads(Path("at.json").read_text())["address"]

    def worker(**options):
        return start(
            "worker", address, *LOOPBACK, "--nthreads", 1, "--no-nanny", **QUIET, **options
        )

    return scheduler, address, worker


def holders():
    return [int(path.name[5:]) for path in Path().glob("held-*")]


def hold(K):
    """From now on a run with K users waits, and any other is free."""
    for path in Path().glob("h[eo]ld-*"):
        path.unlink()
    Path(f"hold-{K}").touch()


def test_killed_interrupted_extended_and_finished_on_dask_equals_one_straight_run(cluster, start):
    _, address, worker = cluster
    keys = {
        "K": "4:7",
        "algorithm": "[exact, rcg, in_turn]",
        "experiment": "sum_rate",
        "power_db": "[0, 30]",
    }
    config, workers = write_config(**keys), [worker(), worker()]
    for K, sent in ((5, signal.SIGKILL), (6, signal.SIGINT)):
        hold(K)
        process = start("run", config, "--jobs", 1)
        wait_for(holders)
        os.killpg(process.pid, sent)
        process.communicate()
    assert 12 <= len(arrays()["rank"]) < 48

    hold(7)
    process = start("run", write_config(**keys, trials=3), "--scheduler", address)
    victim = wait_for(holders)[0]
    next(each for each in workers if each.pid == victim).kill()
    hold(0)
    assert "Traceback" not in process.communicate(timeout=120)[1]
    assert process.returncode == 0

    topocli("run", config, "--jobs", 1, "--out", "straight")
    assert len(arrays()["rank"]) == 72
    assert same_rows("results/sweep.npz", "straight/sweep.npz")


def test_a_pattern_or_own_code_needs_no_files_on_the_workers(cluster, start):
    _, address, worker = cluster
    Path("elsewhere").mkdir()
    worker(cwd="elsewhere")
    for users in (4, 5):
        Path(f"{users}.txt").write_text(("1 " * users + "\n") * users)
    config = write_config(K=None, p=None, q=None, trials=1, networks="[{file: '*.txt'}]")
    process = start("run", config, "--scheduler", address)
    process.communicate(timeout=120)
    assert (process.returncode, arrays()["rank"].tolist()) == (0, [4, 5])

    shutil.copy(ROOT / "tests" / "sample_algorithms.py", "mine.py")
    grid = {"K": 3, "topology": lambda K, rng: np.ones((K, K)), "algorithm": "mine.py:in_turn"}
    results = run(grid, options={"in_turn": {"spare": [0, 1]}}, scheduler=address)
    assert results["rank"].tolist() == [3, 4]


def test_a_worker_of_another_version_and_a_lost_scheduler(cluster, start):
    scheduler, address, worker = cluster
    shutil.copytree(ROOT / "topocli", "old/topocli", ignore=shutil.ignore_patterns("__pycache__"))
    Path("old/topocli/core/version.py").write_text('__version__ = "0.0.1"')
    old = worker(cwd="old")
    process = start("run", write_config(), "--scheduler", address)
    message = process.communicate(timeout=60)[1]
    assert (process.returncode, "0.0.1" in message, "Traceback" in message) == (1, True, False)
    old.kill()
    old.wait()

    process = start("run", write_config(), "--scheduler", address)
    assert "waiting for a worker" in process.stderr.readline()
    scheduler.kill()
    message = process.communicate(timeout=60)[1]
    assert "Traceback" not in message, message
    assert process.returncode == 1


def test_sigterm_after_a_lost_worker(cluster, start):
    _, address, worker = cluster
    hold(5)
    lost, process = (
        worker(),
        start("run", write_config(algorithm="in_turn"), "--scheduler", address),
    )
    wait_for(holders)
    lost.kill()
    while "waiting for a worker" not in (line := process.stderr.readline()):
        assert line
    process.terminate()
    message = process.communicate(timeout=60)[1]
    assert (process.returncode, "Traceback" in message) == (143, False), message


def test_the_slurm_recipe_replaces_a_job_that_reached_its_walltime(plugins, start):
    page = (ROOT / "docs" / "sweeps.md").read_text(encoding="utf-8")
    recipe = re.search(r"```python\n(.*?SLURMCluster.*?)```", page, re.DOTALL)[1]
    small = {'"ib0"': '"lo"', "jobs=64": "jobs=1", "sleep(10)": "sleep(0.2)"}
    for old, new in (small | {"configs/fig_dof_q.yaml": write_config(algorithm="in_turn")}).items():
        assert old in recipe
        recipe = recipe.replace(old, new)
    Path("recipe.py").write_text(recipe)
    mocks = {
        "sbatch": 'sed "/dask_worker/s/^/exec /" "$1" > job.sh\n'
        'sh job.sh >> job.log 2>&1 &\necho $! >> jobs\necho "Submitted batch job $!"',
        "scancel": 'kill "$1" 2> /dev/null',
        "topocli": f'exec "{sys.executable}" -m topocli "$@"',
    }
    for name, script in mocks.items():
        Path(name).write_text(f"#!/bin/sh\n{script}\n")
        Path(name).chmod(0o755)
    settings = {
        "PATH": f"{Path.cwd()}{os.pathsep}{os.environ['PATH']}",
        "DASK_DISTRIBUTED__DEPLOY__LOST_WORKER_TIMEOUT": "0.1s",
    }
    hold(5)
    process = start(module="recipe", env=os.environ | settings)
    first = wait_for(holders)[0]
    assert Path("jobs").read_text().split() == [str(first)]
    os.kill(first, signal.SIGKILL)
    hold(0)
    message = process.communicate(timeout=120)[1]
    assert process.returncode == 0, message
    assert (len(arrays()["rank"]), len(Path("jobs").read_text().split())) == (4, 2)
    memory = re.search(r"--memory-limit (\S+)", Path("job.sh").read_text())[1]
    assert 0.8 * parse_bytes(memory) > limits.SOLVE_BYTES.most


def test_a_worker_refuses_a_task_of_another_revision():
    task = next(load_plan(Path(write_config())).tasks())
    method = replace(task.method, algorithm=task.method.algorithm._replace(revision=0))
    with pytest.raises(VersionMismatch, match="revision 0"):
        measure(task._replace(method=method))


def test_an_unreachable_scheduler(monkeypatch):
    monkeypatch.setattr(executors, "_PATIENCE", 1)
    with socket.socket() as closed:  # ours, and not listening
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        message = topocli("run", write_config(), "--scheduler", address, code=2).stderr
    assert f"cannot reach a Dask scheduler at {address}" in message
    assert not Path("results").exists()


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "[cluster]" in topocli("run", write_config(), "--scheduler", "", code=2).stderr
