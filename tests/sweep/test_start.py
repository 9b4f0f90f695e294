"""The start of a sweep: compiling is announced, and stays out of the time left."""

import numba

from topocli.algorithms.registry import resolve
from topocli.running import compiling, meter
from topocli.running.executors import local_workers


def test_the_time_left_ignores_the_wait_for_the_first_run(monkeypatch, capsys):
    now = [0]
    monkeypatch.setattr(meter.time, "monotonic", lambda: now[0])
    watcher = meter.Meter("sweep")
    watcher.start(stored=10, total=42)
    for now[0] in (600, 602):
        watcher.advance()
    assert capsys.readouterr().err == "sweep: 12 of 42 runs, 01:00 left\n"


def test_only_what_is_not_compiled_yet_is_announced(monkeypatch, capsys):
    """Small loops stand in for the solvers, and this process for a worker."""
    loops = {"rtr": numba.njit(lambda: 1), "rcg": numba.njit(lambda: 2)}
    loops["rcg"]()
    monkeypatch.setattr(compiling, "_warm_up", lambda method: loops[method.name]())
    with local_workers(1) as workers:
        monkeypatch.setattr(workers.executor, "_call", lambda call: call[0](*call[1]))
        for _ in range(2):
            compiling.compile_ahead(
                [(resolve(name, {}), 2) for name in ("rcg", "rtr")], workers, print
            )
    (line,) = capsys.readouterr().out.splitlines()
    assert line.startswith("compiling rtr for this machine")
    assert loops["rtr"].signatures
