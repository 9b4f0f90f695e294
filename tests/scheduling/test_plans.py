"""Schedules against brute force, and plans against symbols sent through a channel."""

import csv
import json
import re
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from commands import topocli
from gains import OBJECTIVES, RING, SHIPPED, access_points, random_gains, rates, slot_rates
from scipy.optimize import linprog

from topocli import InputError, compare_rates, load_scheme
from topocli.scheduling import slot_table
from topocli.scheduling.alignment import Patterns, anneal_patterns, as_transmission
from topocli.scheduling.annealing import DRAWS, Links
from topocli.scheduling.transmission import Channel


def every_slot(snr, held):
    """Each user is silent or has one of its holders, which splits its power among its users."""
    choices = [[-1, *np.flatnonzero(holders)] for holders in held.T]
    return np.array(
        [
            slot_rates(snr, each, (each >= 0) / (each[:, None] == each).sum(axis=1))
            for each in map(np.array, product(*choices))
        ]
    )


def largest(slots, gain, floors, of_multiple=0):
    """Of gain · times + of_multiple · t, where users get t · floors; t is 1 unless it counts."""
    count = len(slots)
    found = linprog(
        -np.append(gain * np.ones(count), of_multiple),
        A_ub=np.column_stack([-slots.T, floors * np.ones(slots.shape[1])]),
        b_ub=np.zeros(slots.shape[1]),
        A_eq=[[1] * count + [0]],
        b_eq=[1],
        bounds=[(0, None)] * count + [(0, None) if of_multiple else (1, 1)],
    )
    return -found.fun if found.success else None


def assert_best_schedule(result, slots):
    found = np.array(result.user_rates["scheduled"][0])
    assert largest(slots, 0, found, of_multiple=1) >= 1 - 1e-6  # a schedule gives these rates
    assert found.min() >= (1 - 1e-6) * result.min_rate
    if result.objective == "worst":
        assert found.min() == pytest.approx(largest(slots, 0, 1, of_multiple=1), rel=1e-5)
    else:  # a concave objective is largest where its gradient points to nothing better
        gradient = 1 / found if result.objective == "fair" else np.ones(len(found))
        most = largest(slots, slots @ gradient, result.min_rate)
        assert found @ gradient == pytest.approx(most, rel=1e-4)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize(
    ("gains", "sharing", "snr_db"),
    [
        (random_gains(12, 1), "none", 30),
        (random_gains(7, 2), "none", -5),
        (random_gains(4, 3), "full", 45),
        (access_points(3, 6, 4), "full", 35),
        (access_points(6, 2, 5), "full", 35),
    ],
)
def test_scheduled_is_the_best_of_all_schedules(gains, sharing, snr_db, objective):
    held = np.ones(gains.T.shape) if sharing == "full" else np.eye(len(gains))
    slots = every_slot(gains * 10 ** (snr_db / 10), held)
    for floor in (0, 0.9 * largest(slots, 0, 1, of_multiple=1)):
        result = compare_rates(gains, snr_db, sharing, objective, floor, threshold=0.03)
        assert_best_schedule(result, slots)
        assert result.scheduled_optimal == [True]
        matched = largest(slots, slots.sum(axis=1), result.worst_rate["topological"][0])
        assert result.matched_sum_rate == [matched and pytest.approx(matched, rel=1e-5)]
        fplinq, scheduled, powers, best = (each[0] for each in [*result.scores.values()][3:])
        assert scheduled <= powers <= best
        assert fplinq <= scheduled or not result.meets_floor["fplinq"][0]


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_without_the_list_the_search_finds_as_much_and_claims_no_proof(objective, monkeypatch):
    gains = random_gains(12, 6)
    proved = compare_rates(gains, 30, objective=objective, threshold=9)
    monkeypatch.setattr(slot_table, "_MOST_RATES", 0)
    found = compare_rates(gains, 30, objective=objective, threshold=9)
    assert found.scores["scheduled"] == pytest.approx(proved.scores["scheduled"], rel=1e-3)
    assert found.scheduled_optimal == [False]
    assert "Scheduled is the best found" in repr(found)


def test_power_control_reaches_the_best_of_a_grid_of_powers():
    gains, levels = random_gains(3, 16), [0, *np.geomspace(1e-2, 1, 20)]
    slots = np.array([slot_rates(1e3 * gains, [0, 1, 2], p) for p in product(levels, repeat=3)])
    result = compare_rates(gains, 30, objective="worst")
    on_grid = largest(slots, 0, 1, of_multiple=1)
    assert result.worst_rate["power_control"][0] == pytest.approx(on_grid, rel=2e-3)
    assert on_grid > 1.02 * result.worst_rate["scheduled"][0]


def test_fplinq_is_the_published_iteration():
    gains, x = 1e3 * random_gains(10, 3), np.ones(10)
    direct = gains.diagonal()
    for _ in range(100):
        z = direct * x / (gains @ x - direct * x + 1)
        y = np.sqrt((1 + z) * direct * x) / (gains @ x + 1)
        x = np.minimum(1, (y * np.sqrt((1 + z) * direct) / (y**2 @ gains)) ** 2)
    on = 2 * y * np.sqrt((1 + z) * direct) > y**2 @ gains
    assert 1 < on.sum() < 10
    found = compare_rates(gains, 0, threshold=1e9).user_rates["fplinq"][0]
    assert found == pytest.approx(slot_rates(gains, np.arange(10), on))


def test_known_answers():
    result = compare_rates(SHIPPED, [90, 110])
    assert result.sum_rate["topological"] == pytest.approx([9.39, 14.16], abs=0.005)
    assert result.sum_rate["scheduled"] == pytest.approx([14.93, 20.30], abs=0.005)
    assert result.matched_sum_rate == pytest.approx([14.77, 16.08], abs=0.005)
    ring = compare_rates(RING, 40)
    assert ring.sum_rate["best"][0] >= ring.sum_rate["topological"][0] > 19.71
    assert ring.sum_rate["scheduled"] == pytest.approx([14.29], abs=0.005)
    assert ring.matched_sum_rate == [None]


def sent_and_measured(decoders, precoders, senders, channel, rng, symbols=160_000):
    """Rates from the error of each symbol's estimate, and each transmitter's peak power."""

    def gaussian(*shape):
        return (rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) / np.sqrt(2)

    (rank, users), found = decoders.shape, []
    sent, x = gaussian(users, symbols), np.zeros((channel.shape[1], rank, symbols), complex)
    for i in range(users):
        x[senders[i]] += np.outer(precoders[:, i], sent[i])
    for k in range(users):
        output = decoders[:, k].conj() @ (np.tensordot(channel[k], x, 1) + gaussian(rank, symbols))
        estimate = output * np.vdot(output, sent[k]) / np.vdot(output, output)
        found.append(np.log2(np.var(sent[k]) / np.var(sent[k] - estimate)) / rank)
    return np.array(found), (abs(x) ** 2).mean(axis=2).max()


@pytest.mark.parametrize("sharing", ["none", "full"])
def test_a_saved_plan_gives_its_rates_in_a_simulation(sharing):
    """A ring, which alignment suits, and a user that clashes with all of it. Weak links abound."""
    rng, gains = np.random.default_rng(1), np.ones((4, 4))
    gains[:3, :3] = RING + 1e-5
    gains *= rng.uniform(0.5, 1, (4, 4))
    flags = "--snr-db", 45, "--objective", "worst", "--sharing", sharing, "--out", "plan"
    found = rates(gains, *flags)
    assert json.loads(Path("plan/rates.json").read_text()) == found
    (parts,), table = found["plan"], [*csv.DictReader(Path("plan/plan.csv").read_text().split())]
    assert sum(part["time"] for part in parts) == pytest.approx(1)
    assert {part["rank"] > 1 for part in parts} == {False, sharing == "none"}
    channel = np.sqrt(10**4.5 * gains) * np.exp(2j * np.pi * rng.random((4, 4)))
    total = np.zeros(4)
    for number, part in enumerate(parts, 1):
        rows = [row for row in table if row["part"] == str(number)]
        users, senders = ([int(row[key]) - 1 for row in rows] for key in ("user", "sender"))
        assert users == np.flatnonzero(part["sender"]).tolist()
        assert sharing == "full" or senders == users
        U, V = np.ones((1, len(rows))), np.sqrt([[float(row["power"]) for row in rows]])
        if file := rows[0]["scheme"]:
            topocli("verify", f"plan/{file}")
            scheme = load_scheme(f"plan/{file}")[1]
            U, V = scheme.decoders, scheme.precoders
        measured, peak = sent_and_measured(U, V, senders, channel[users], rng)
        assert peak < 1.03
        assert (abs(V) ** 2).mean(axis=0) == pytest.approx(np.take(part["power"], users))
        assert measured == pytest.approx(np.take(part["rate"], users), abs=0.03)
        total[users] += part["time"] * measured
    assert total == pytest.approx(found["user_rates"]["best"][0], abs=0.03)
    assert (found["schemes_add"][0] > 0.1) == (sharing == "none")


@pytest.mark.parametrize(("users", "transmitters"), [(9, 3), (6, 6), (5, 11)])
def test_every_annealed_scheme_is_verified_and_has_the_rates_that_were_sought(users, transmitters):
    rng, snr = np.random.default_rng(0), 1e5 * access_points(users, transmitters, 3)
    channel = Channel(snr, np.ones((transmitters, users), bool), snr.argmax(axis=1))
    links = Links(snr.T.copy(), snr, np.argsort(-snr, axis=1), np.ones(users))
    aligned = 0
    for _ in range(20):
        state = Patterns.silent(users, transmitters)
        anneal_patterns(links, state, rng.random((8 * users, DRAWS)), 5.0)
        scheme = as_transmission(state, channel)
        assert scheme.verified()
        for j in range(transmitters):
            assert (abs(scheme.beams.precoders[:, scheme.senders == j]) ** 2).sum(axis=1).max() <= 1
        alone = state.busy[state.senders] == state.patterns  # else the decoder has no choice
        assert scheme.rates(snr)[alone] == pytest.approx(np.log2(1 + state.sinr[alone]) / 2)
        aligned += not scheme.as_slots()
    assert aligned


def test_alignment_serves_some_users_where_a_scheme_for_all_cannot():
    """Two rings that jam each other. Each in turn gives DoF 1/4, and no schedule passes 1/6."""
    gains = np.maximum(np.kron(np.eye(2), RING), np.kron(1 - np.eye(2), np.ones((3, 3))))
    result = compare_rates(gains, 200, objective="worst", threshold=9)
    dof = {name: each[0] / np.log2(1e20) for name, each in result.worst_rate.items()}
    assert (dof["best"], dof["power_control"]) == pytest.approx((1 / 4, 1 / 6), rel=0.02)


@pytest.mark.parametrize("shape", [(3, 6), (6, 2)])
def test_more_or_fewer_transmitters_than_users_from_the_command_line(shape):
    gains, flags = access_points(*shape, 7), ["--snr-db", 40, "--objective", "fair"]
    found = rates(gains, *flags, "--sharing", "full", "--out", "plan")
    given = sum(
        part["time"] * slot_rates(1e4 * gains, np.array(part["sender"]) - 1, part["power"])
        if part["rank"] == 1
        else part["time"] * np.array(part["rate"])
        for part in found["plan"][0]
    )
    assert given == pytest.approx(found["user_rates"]["best"][0])
    assert given.min() > 0
    for file in Path("plan").glob("*.npz"):
        topocli("verify", file)
    assert "--sharing" in topocli("rates", "gains.csv", *flags, code=2).stderr


def test_out_replaces_only_its_own_files():
    rates(RING, "--snr-db", 40, "--out", "plan")
    Path("plan/mine.npz").write_text("kept")
    rates(access_points(3, 5, 1), "--snr-db", 30, "--sharing", "full", "--out", "plan")
    names = sorted(path.name for path in Path("plan").iterdir())
    assert names == ["30dB_topological.npz", "mine.npz", "plan.csv", "rates.json"]
    topocli("verify", "plan/30dB_topological.npz")
    assert "is a file" in topocli("rates", "gains.csv", "--out", "gains.csv", code=2).stderr
    assert "would overwrite" in topocli("rates", "plan/plan.csv", "--out", "plan", code=2).stderr


def test_only_holders_send_and_the_fixed_methods_use_the_strongest():
    gains = access_points(4, 6, 2)
    held = np.random.default_rng(2).random((6, 4)) < 0.5
    strongest = (gains * held.T).argmax(axis=1)
    result = compare_rates(gains, 40, held, "fair")
    alone = np.log2(1 + 1e4 * gains[np.arange(4), strongest])
    assert result.user_rates["tdma"][0] == pytest.approx(alone / 4)
    for part in result.plan[0]:
        assert all(held[j, k] for k, j in enumerate(part["sender"]) if j >= 0)
        if part["rank"] == 1:
            assert part["rate"] == pytest.approx(
                slot_rates(1e4 * gains, part["sender"], part["power"])
            )


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_floor_too_high_names_the_highest_and_that_one_is_met(objective):
    gains = random_gains(5, 4)
    with pytest.raises(InputError, match="at 20 dB, no plan") as refusal:
        compare_rates(gains, [40, 20], objective=objective, min_rate=9)
    highest = float(re.search(r"meets is (\S+)", str(refusal.value))[1])
    worst = compare_rates(gains, 20, objective="worst").worst_rate["best"][0]
    assert highest == pytest.approx(worst, rel=2e-3)
    result = compare_rates(gains, 20, objective=objective, min_rate=highest)
    assert result.worst_rate["best"][0] >= (1 - 1e-6) * highest
    assert "* misses the floor" in repr(result)


@pytest.mark.parametrize("objective", ["sum", "fair"])
def test_a_floor_just_below_the_highest_is_met_on_sparse_gains_at_high_snr(objective):
    rng = np.random.default_rng(0)
    gains = rng.exponential(size=(7, 7)) * (rng.random((7, 7)) < 0.4) + np.eye(7)
    worst = compare_rates(gains, 80, objective="worst", threshold=9).worst_rate["best"][0]
    for share in (0.99, 0.9995):
        result = compare_rates(gains, 80, objective=objective, min_rate=share * worst, threshold=9)
        assert result.worst_rate["best"][0] >= (1 - 1e-6) * share * worst
