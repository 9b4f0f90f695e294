import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from hypothesis import settings

# Its parameters name signals that Windows lacks.
collect_ignore = ["sweep/test_failures.py"] if sys.platform == "win32" else []

# A shell's background job ignores SIGINT, and every process that a test starts would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGTERM, signal.SIG_DFL)
if sys.platform != "win32":
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_SETMASK, [])

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def start():
    """Starts `python -m ...` in a process group of its own, and ends whatever is left of it."""
    started = []

    def start(*arguments, module="topocli", **options):
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        command = [sys.executable, "-m", module, *map(str, arguments)]
        started.append(subprocess.Popen(command, start_new_session=True, **streams | options))
        return started[-1]

    yield start
    for process in started:
        if process.poll() is None:
            for each in [*psutil.Process(process.pid).children(True), process]:
                with suppress(psutil.NoSuchProcess):
                    each.kill()
            process.communicate(timeout=30)


@pytest.fixture
def plugins(tmp_path, monkeypatch):
    """Makes the functions of `sample_algorithms.py` available by name, here and in workers."""
    from topocli.algorithms.own_code import entry_points

    record = tmp_path / "site" / "test_algorithms-1.dist-info"
    record.mkdir(parents=True)
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: test-algorithms\nVersion: 1\n")
    names = ["in_turn", "cheat", "no_scheme", "threads"]
    entries = [f"{name} = sample_algorithms:{name}" for name in names] + [
        "broken = not_there:solve"
    ]
    (record / "entry_points.txt").write_text("\n".join([f"[{entry_points.GROUP}]", *entries]))
    folders = [str(record.parent), str(Path(__file__).parent)]
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(folders))
    monkeypatch.syspath_prepend(folders[0])
    entry_points.installed.cache_clear()
    yield
    entry_points.installed.cache_clear()
