"""What must still be done after a stop is little work, and it gives the same answers."""

import tracemalloc
from itertools import product
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest
from commands import topocli
from families import random_network, triangular
from gains import RING

from topocli import Network, RunError, Scheme, compare_rates, load_scheme, solve, verify
from topocli.core.context import Context
from topocli.exact.bounds import neighbourhoods
from topocli.exact.problem import Problem
from topocli.exact.sets import intersection
from topocli.network.channel import Gains
from topocli.questions.rates.comparison import RateSettings, compare_methods
from topocli.scheduling import interior_point, methods
from topocli.scheduling.goal import RateGoal
from topocli.scheduling.mixing import mix
from topocli.scheduling.transmission import Transmission
from topocli.scheme import chain
from topocli.storage.atomic import copy_to_all


def test_the_check_of_a_schedule_needs_no_search_for_a_chain():
    network = random_network(0, 20, 0.5, 1, 4)
    scheme = solve(network, options={"conflicts": 0}).scheme
    with patch.object(chain, "each", wraps=chain.each) as search:
        assert verify(network, scheme).verified
    assert not search.called


@pytest.mark.parametrize("seed", range(4))
def test_no_suggested_groups_can_hide_a_chain(seed):
    network = random_network(seed, 4, 0.4, streams=[2, 1, 1, 1]) if seed else Network(triangular(5))
    senders = network.links.argmax(axis=1)[network.owner]
    for rank in range(1, 4):
        found = chain.chain_longer_than(network, senders, rank)
        for groups in product(range(4), repeat=len(senders)):
            assert chain.chain_longer_than(network, senders, rank, np.array(groups)) == found


@pytest.mark.parametrize("seed", range(5))
def test_the_quick_intersection_of_a_users_options_is_the_whole_one(seed):
    network = random_network(seed, 12, 0.6, 0.3)
    problem = Problem(network, network.streams)
    whole = [intersection(own) ^ (1 << k) for k, own in enumerate(problem.by_user)]
    assert problem.always_reached() == whole


def test_the_ties_of_many_users_are_found_in_parts_and_can_be_stopped(monkeypatch):
    network = random_network(0, 50, 0.5, 1)
    problem = Problem(network, network.streams)
    whole = neighbourhoods._ties(problem, Context())
    monkeypatch.setattr(neighbourhoods, "_USERS_AT_ONCE", 16)
    assert abs(neighbourhoods._ties(problem, Context()) - whole).max() <= 1
    stopped = neighbourhoods._ties(problem, Context(interrupted=lambda: True))
    assert whole[16:, 16:].any()
    assert not stopped[16:, 16:].any()


def test_a_first_answer_is_not_copied_again_and_again():
    network = random_network(0, 30, 0.5, 1, 32)
    solve(network, options={"conflicts": 0, "check": False})  # imports take memory too
    tracemalloc.start()
    try:
        scheme = solve(network, options={"conflicts": 0, "check": False}).scheme
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 6 * scheme.decoders.nbytes


def test_a_scheme_still_owns_its_arrays():
    given = np.eye(2, dtype=complex)
    scheme = Scheme(given, given, [0, 1], [0, 1], given)
    for array in (scheme.decoders, scheme.precoders, scheme.certificate):
        assert not np.shares_memory(array, given)


def compared(power, context):
    held = np.eye(len(power), dtype=bool)
    settings = RateSettings((30,), RateGoal("sum"))
    return compare_methods(Gains(power, None, power, "power"), held, settings, context)


def test_after_a_stop_only_the_slot_of_the_plan_is_made():
    with patch.object(methods, "alone", wraps=methods.alone) as made:
        result = compared(np.ones((40, 40)) + np.eye(40, 1), Context(deadline=-np.inf))
    assert made.call_count == len(result.best_plans[0].parts) == 1


def test_the_check_of_tdma_does_not_begin_once_time_is_over(monkeypatch):
    """The stop comes while its rates are worked out, and they would have won."""
    weighed = []
    usual = Transmission.rates_on

    def rates_on(self, channels):
        weighed.append(self.rank)
        return usual(self, channels)

    monkeypatch.setattr(Transmission, "rates_on", rates_on)
    monkeypatch.setattr(Context, "with_grace", lambda self, seconds: self)
    with patch.object(Transmission, "verified", autospec=True, return_value=True) as check:
        result = compared(np.ones((6, 6)), Context(interrupted=lambda: 6 in weighed))
    assert result.stopped
    assert [call.args[0].rank for call in check.call_args_list] == result.rank == [1]


def test_a_long_step_of_mixing_is_made_in_parts_and_can_be_stopped(monkeypatch):
    rates = np.random.default_rng(0).random((12, 4))
    goal = RateGoal("fair")
    whole = mix(rates, goal, 1e-10, Context())
    monkeypatch.setattr(interior_point, "_PRODUCTS_AT_ONCE", 125)
    assert mix(rates, goal, 1e-10, Context()).times == pytest.approx(whole.times, abs=1e-8)
    looks = iter([False, True])
    with patch.object(interior_point, "cho_factor") as factorise:
        assert mix(rates, goal, 1e-10, Context(interrupted=lambda: next(looks))) is None
    assert not factorise.called


def test_a_scheme_of_many_snrs_is_packed_once_and_saved_for_each():
    np.savetxt("ring.csv", RING, delimiter=",")
    snrs = [38, 39, 40]
    with patch.object(np, "savez_compressed", wraps=np.savez_compressed) as packed:
        done = topocli("rates", "ring.csv", "--snr-db", "38:1:40", "--out", "plan")
    files = sorted(Path("plan").glob("*.npz"))
    names = [f"{snr}dB_{what}.npz" for snr in snrs for what in ("part1", "topological")]
    assert [file.name for file in files] == names
    assert "6 scheme files" in done.stdout + done.stderr
    assert packed.call_count < len(files) - 1
    ranks = compare_rates(RING, snrs).rank
    for file, rank in zip(files[1::2], ranks, strict=True):
        network, scheme = load_scheme(file)
        assert verify(network, scheme).verified
        assert scheme.rank == rank


def test_a_copy_that_cannot_be_written_is_an_error():
    Path("source").write_text("a scheme")
    with pytest.raises(RunError, match="cannot write"):
        copy_to_all(Path("source"), [Path("copy"), Path("source/copy")])
