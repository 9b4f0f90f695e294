"""HiGHS beside the caller's own solves, and when it fails or is interrupted."""

import signal
import warnings

import highspy
import numpy as np
import pytest
from families import ring
from gains import RING
from scipy.optimize import linprog
from scipy.optimize._highspy._core import _Highs as ScipysHighs

from topocli import Network, RunError, best_dof, compare_rates, dof_region
from topocli.core import highs
from topocli.core.context import Context
from topocli.core.highs import Program, SparseMatrix

SHARED_RING = Network(ring(3, [0, 1]), "full")


def by_highspy():
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("threads", 3)
    solver.minimize(solver.addVariable(lb=1))
    return solver.getModelStatus() == highspy.HighsModelStatus.kOptimal


def by_scipy():
    with warnings.catch_warnings(action="ignore"):  # it passes the option on, but warns
        return linprog([1], bounds=[(1, 2)], options={"threads": 3}).success


def by_topocli():
    fair = compare_rates(RING, 40, objective="fair", threshold=0.5)
    few_parts = len(fair.plan[0]) <= len(RING) + 1
    return best_dof(SHARED_RING).optimal and dof_region(SHARED_RING).exact and few_parts


@pytest.fixture
def no_threads_yet():
    highspy.Highs.resetGlobalScheduler(True)
    ScipysHighs.resetGlobalScheduler(True)
    yield
    highspy.Highs.resetGlobalScheduler(True)
    ScipysHighs.resetGlobalScheduler(True)


@pytest.mark.parametrize("by_user", [by_highspy, by_scipy])
@pytest.mark.parametrize("user_first", [True, False])
def test_the_callers_number_of_threads_and_ours_do_not_clash(no_threads_yet, by_user, user_first):
    if user_first:
        assert by_user()
    assert by_topocli()
    assert by_user()


@pytest.mark.parametrize("status", [highspy.HighsStatus.kError, highspy.HighsStatus.kWarning])
def test_a_run_without_an_answer_is_an_error_and_not_a_gap(monkeypatch, status):
    monkeypatch.setattr(highspy.Highs, "run", lambda self: status)
    with pytest.raises(RunError, match="HiGHS failed"):
        best_dof(SHARED_RING)


def covering(context, size=30, **options):
    rng = np.random.default_rng(0)
    program = Program(np.ones(size), context, **options)
    program.add(SparseMatrix.of(rng.random((size, size))), np.ones(size))
    return program


def test_a_failed_run_is_made_once_more(monkeypatch):
    runs = iter([lambda self: highspy.HighsStatus.kError, highspy.Highs.run])
    monkeypatch.setattr(highspy.Highs, "run", lambda self: next(runs)(self))
    assert covering(Context()).solve()


def test_a_refused_option_or_entry_is_an_error_but_no_solution_is_an_answer():
    with pytest.raises(RunError, match="setting no_such_option"):
        Program(np.ones(1), Context(), no_such_option=1)
    program = Program(np.ones(1), Context())
    with pytest.raises(RunError, match="adding columns"):
        program.add(SparseMatrix.of(np.array([[np.inf]])), np.ones(1))
    program.add(SparseMatrix.of(np.array([[-1.0]])), np.ones(1))
    assert not program.solve()


def signal_within_highs(monkeypatch, number):
    usual = highspy.highs.HighsCallback.fire
    sent = []

    def fire(*arguments):
        if not sent:
            sent.append(True)
            signal.raise_signal(number)
        usual(*arguments)

    monkeypatch.setattr(highspy.highs.HighsCallback, "fire", fire)


def test_ctrl_c_within_highs_reaches_the_caller(monkeypatch):
    signal_within_highs(monkeypatch, signal.SIGINT)
    with pytest.raises(KeyboardInterrupt):
        best_dof(Network(~ring(5, [1, -1])))
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize("error", [KeyboardInterrupt, SystemExit, TimeoutError])
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGABRT])
def test_what_any_signals_handler_raises_within_highs_reaches_the_caller(
    monkeypatch, number, error
):
    def handler(*_):
        raise error

    signal_within_highs(monkeypatch, number)
    before = signal.signal(number, handler)
    try:
        with pytest.raises(error):
            covering(Context(), 150, solver="ipm").solve()
    finally:
        after = signal.signal(number, before)
    assert after is handler


@pytest.mark.parametrize("solver", ["ipm", "simplex"])
def test_a_stop_ends_a_run_at_its_next_step(monkeypatch, solver):
    monkeypatch.setattr(highs, "_ENTRIES_WORTH_WATCHING", 0)
    asked = []

    def interrupted():
        asked.append(True)
        return len(asked) > 2

    program = covering(Context(interrupted=interrupted), 150, solver=solver)
    program.solve()
    assert program._highs.getModelStatus() == highspy.HighsModelStatus.kInterrupt
