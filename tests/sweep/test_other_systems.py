"""What Windows and network file systems do, imitated here."""

import errno
import os
import sys
from pathlib import Path

import pytest
from commands import arrays, topocli, write_config

from topocli import InputError
from topocli.storage import atomic
from topocli.sweep import store


def hold_open(monkeypatch, refusals):
    """Replacing a file fails this many times, as on Windows while a reader has it open."""
    replace, left = Path.replace, iter(range(refusals))

    def refusing(self, target):
        if next(left, None) is not None:
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", refusing)
    monkeypatch.setattr(atomic, "_PAUSES", (0, 0))


def test_replacing_is_tried_again(monkeypatch):
    hold_open(monkeypatch, 5)
    with pytest.raises(atomic.InUse, match="close any program"), atomic.replacing(Path("a")):
        pass
    with atomic.replacing(Path("a")) as file:
        file.write(b"whole")
    assert [path.read_bytes() for path in Path().iterdir()] == [b"whole"]


def test_a_sweep_goes_on_while_its_file_is_held(monkeypatch):
    add = store.FileStore.add

    def add_while_held(self, row):
        add(self, row)
        self._due = 0
        hold_open(monkeypatch, 3)
        self.flush_if_due()

    monkeypatch.setattr(store.FileStore, "add", add_while_held)
    topocli("run", write_config(algorithm="exact", trials=1), "--jobs", 1)
    assert len(arrays()["rank"]) == 2


@pytest.mark.skipif(sys.platform == "win32", reason="Windows always has locks")
def test_without_flock_a_live_run_excludes_others_and_a_killed_one_does_not(monkeypatch):
    def no_flock(*arguments):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr("fcntl.flock", no_flock)
    monkeypatch.setattr(store, "_LEASE", 1.0)
    path, lease = Path("sweep.npz"), Path(".sweep.npz.lease")
    with store.locked(path):
        left_behind = lease.read_text()
        with pytest.raises(InputError, match="another topocli run"), store.locked(path):
            pass
    lease.write_text(left_behind)  # its process lives, as one on another host would seem to
    with store.locked(path):
        assert lease.read_text() != left_behind
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    "arguments",
    [["solve", "Łódź.txt", "--json"], ["run", "Łódź.yaml", "--dry-run"], ["init", "Łódź"]],
)
def test_output_in_a_code_page(arguments, start):
    Path("Łódź.txt").write_text("1 0\n0 1")
    write_config("Łódź.yaml")
    process = start(*arguments, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, encoding="cp1252")
    output = "".join(process.communicate())
    assert (process.returncode, r"\u0141ód\u017a" in output) == (0, True), output
