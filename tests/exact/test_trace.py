"""python-sat opens a C stream for each trace. None may stay open."""

import ctypes
import gc
import platform

import psutil
import pysolvers
import pytest
from families import ring

from topocli import Network, solve
from topocli.exact.sat import Formula
from topocli.exact.trace import TraceLost

CONTRADICTION = [[1, 2], [1, -2], [-1, 2], [-1, -2]]

needs_glibc = pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="reads glibc's list")


def open_streams():
    libc = ctypes.CDLL(None)
    libc._IO_iter_begin.restype = ctypes.c_void_p
    libc._IO_iter_next.restype = ctypes.c_void_p
    count = 0
    stream = libc._IO_iter_begin()
    while stream:
        count += 1
        stream = libc._IO_iter_next(ctypes.c_void_p(stream))
    return count


def traced(clauses):
    formula = Formula(traced=True)
    list(formula.satisfy(clauses))
    return formula


@needs_glibc
def test_a_stream_is_closed_at_a_refutation_or_with_its_formula():
    gc.collect()
    streams = open_streams()
    descriptors = psutil.Process().num_fds()
    undecided = traced(CONTRADICTION[:2])
    assert open_streams() == streams + 1
    del undecided
    assert open_streams() == streams
    refuted = traced(CONTRADICTION)
    assert open_streams() == streams
    assert refuted.derived()
    del refuted
    assert psutil.Process().num_fds() == descriptors


@needs_glibc
def test_a_solve_leaves_no_stream_open():
    gc.collect()
    streams = open_streams()
    solution = solve(Network(~ring(5, [1, -1])))
    assert (solution.proof, solution.proof_checked) == ("matroid", True)
    assert open_streams() == streams


def test_a_system_that_gives_no_more_streams_loses_only_the_trace(monkeypatch):
    def refuse(solver, descriptor):
        raise pysolvers.error("Cannot create proof file pointer!")

    monkeypatch.setattr(pysolvers, "cadical195_tracepr", refuse)
    with pytest.raises(TraceLost, match="too many files are open"):
        traced(CONTRADICTION).derived()
