"""Real processes, real signals, real limits."""

import os
import signal
import sys
from pathlib import Path

import psutil
import pytest
from commands import arrays, same_rows, topocli, wait_for, write_config

from topocli.running.executors import chosen_workers
from topocli.sweep.journal import load_results

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses signals, limits and affinity")
RESULT = Path("results/sweep.npz")


def saved_rows():
    return len(load_results(RESULT)) if RESULT.exists() else 0


def gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize(
    ("sent", "to", "code"),
    [
        (signal.SIGINT, os.killpg, 130),
        (signal.SIGTERM, os.killpg, 143),
        (signal.SIGKILL, os.kill, -9),
    ],
)
def test_a_signal_inside_a_compiled_loop_keeps_finished_runs_and_leaves_no_worker(
    start, sent, to, code
):
    """At K = 150 the solve takes hours, so the command ends only if the signal ends it."""
    process = start("run", write_config(K="[3, 150]", q=1, trials=1, algorithm="rtr"), "--jobs", 1)
    wait_for(saved_rows)
    children = psutil.Process(process.pid).children(recursive=True)

    def cpu_seconds():
        return sum(child.cpu_times().user for child in children)

    busy = cpu_seconds() + 0.5
    wait_for(lambda: cpu_seconds() > busy)
    to(process.pid, sent)
    assert "Traceback" not in process.communicate(timeout=30)[1]
    assert process.returncode == code
    wait_for(lambda: all(map(gone, children)), 30)
    assert "1 stored, 1 left" in topocli("run", "sweep.yaml", "--dry-run").stdout
    assert sent == signal.SIGKILL or arrays()["K"].tolist() == [3]


@pytest.mark.parametrize(
    ("algorithm", "option"), [("exact", "conflicts=1e12"), ("rtr", "starts=9")]
)
def test_ctrl_c_stops_a_long_solve_which_shows_its_progress(start, algorithm, option):
    from families import random_network

    Path("net.txt").write_text(str(random_network(0, 70, 0.5).links.tolist()))
    process = start(
        "solve", "net.txt", "--sharing", "full", "--algorithm", algorithm, "--option", option
    )
    assert any("rank" in line for line in iter(process.stderr.readline, ""))
    process.send_signal(signal.SIGINT)
    assert "Traceback" not in process.communicate(timeout=30)[1]
    assert process.returncode == 130


@pytest.mark.parametrize(
    ("switch", "words"), [("raise-4", "ZeroDivisionError"), ("die-4", "worker process died")]
)
def test_a_failed_run_is_named_spares_the_others_and_is_tried_again(plugins, switch, words):
    Path(switch).touch()
    config = write_config(K="3:5", q=0, algorithm="in_turn")
    result = topocli("run", config, "--jobs", 2, code=1)
    assert result.stderr.count("K=4") == result.stderr.count(words) == 2
    assert sorted(arrays()["K"]) == [3, 3, 5, 5]
    Path(switch).unlink()
    assert "2 runs computed, 4 reused" in topocli("run", config).stdout


def test_a_second_writer_is_refused_and_the_file_grows_meanwhile(plugins, start):
    Path("hold-4").touch()
    first = start("run", write_config(K="3:4", q=0, trials=1, algorithm="in_turn"))
    wait_for(lambda: RESULT.exists() and len(arrays()["rank"]))
    assert "another topocli run" in topocli("run", "sweep.yaml", code=2).stderr
    Path("hold-4").unlink()
    assert first.communicate() == (f"{RESULT}: 2 runs computed, 0 reused\n", "")


def test_a_full_disk_leaves_a_whole_file_and_the_same_command_resumes(start):
    import resource

    topocli("run", write_config(trials=1))
    room = RESULT.stat().st_size + 50
    write_config(trials=40)
    process = start(
        "run",
        "sweep.yaml",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
    )
    message = process.communicate()[1]
    assert (process.returncode, "Traceback" in message) == (1, False)
    assert f"cannot write {RESULT}" in message
    assert len(arrays()["rank"]) == 2 < saved_rows()
    topocli("run", "sweep.yaml")
    topocli("run", "sweep.yaml", "--out", "straight")
    assert same_rows(RESULT, "straight/sweep.npz")


def test_a_kill_while_saving_leaves_the_old_file(start):
    topocli("run", write_config(trials=1))
    Path("killer.py").write_text(
        "import os\nfrom topocli.cli import main\n"
        "if __name__ == '__main__':\n"
        "    os.fsync = lambda file: os.kill(os.getpid(), 9)\n    main()"
    )
    before = RESULT.read_bytes()
    assert start("run", write_config(trials=3), module="killer").wait() == -9
    assert RESULT.read_bytes() == before
    assert "0 runs computed, 6 reused" in topocli("run", "sweep.yaml").stdout
    assert [path.name for path in RESULT.parent.iterdir()] == [RESULT.name]


def test_jobs_follow_the_allowed_cpus_with_one_blas_thread_each(plugins, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    topocli("run", write_config(algorithm="threads", trials=1))
    assert set(arrays()["rank"]) == {5}
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    try:
        with chosen_workers(None, None) as workers:
            assert workers.capacity() == 1
    finally:
        os.sched_setaffinity(0, allowed)


def test_a_terminal_gets_a_bar_with_the_time_left(start):
    import termios

    ours, theirs = os.openpty()
    termios.tcsetwinsize(theirs, (24, 100))
    assert start("run", write_config(), stderr=theirs).wait() == 0
    shown = os.read(ours, 10_000).decode()
    assert "4/4 [" in shown
    assert "<00:00" in shown


def test_compiling_works_where_no_cache_can_be_written(monkeypatch):
    """As with a read-only install and no home folder. Permissions would not stop root."""
    from topocli.core.jit import compiled

    def read_only(*arguments, **options):
        raise PermissionError

    monkeypatch.setattr(Path, "mkdir", read_only)
    assert compiled(lambda x: x + 1)(1) == 2


def test_a_read_only_install_gets_a_new_cache_folder_when_any_source_changes(monkeypatch):
    from topocli.core import jit

    monkeypatch.setattr(jit.AppDirs, "user_cache_dir", str(Path("home").resolve()))
    monkeypatch.setattr(jit.numba.config, "CACHE_DIR", "")
    Path("site").mkdir()
    Path("site/__pycache__").touch()  # a file in the way, since permissions would not stop root
    folders = []
    for source in ("old", "new"):
        Path("site/callee.py").write_text(source)
        folders.append(Path(jit.cache_folder(Path("site"))))
    assert folders[0] != folders[1]
    assert {folder.parent.name for folder in folders} == {"home"}
