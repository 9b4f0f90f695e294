"""The schedules of `exact` beside those of a general solver, CP-SAT, given ten times as long.

Both have one core, and both start from the greedy schedule.
"""

import numpy as np
from common import show, timed
from exact import GRID
from ortools.sat.python import cp_model
from searches import alone
from threadpoolctl import threadpool_limits

from topocli import Network, random_network
from topocli.exact.findings import Design
from topocli.exact.problem import Problem
from topocli.exact.schemes.greedy import greedy_schedule

CONFLICTS = 25_000
LONGER = 10
SCHEDULERS = ["schedule", "time sharing", "units"]


def general(network: Network, start: Design, seconds: float) -> int:
    """In each channel use, a user that is served hears exactly one active transmitter."""
    model = cp_model.CpModel()
    able = network.links & network.sharing.T
    pairs = [tuple(pair) for pair in np.argwhere(able).tolist()]
    used = [model.new_bool_var("") for _ in range(start.rank)]
    served = [[model.new_bool_var("") for _ in used] for _ in able]
    for c, use in enumerate(used):
        sends = {pair: model.new_bool_var("") for pair in pairs}
        active = [model.new_bool_var("") for _ in able.T]
        for j, column in enumerate(able.T):
            model.add(sum(sends[k, j] for k in np.flatnonzero(column)) == active[j])
        for k, row in enumerate(able):
            model.add(sum(sends[k, j] for j in np.flatnonzero(row)) == served[k][c])
            heard = sum(active[j] for j in np.flatnonzero(network.links[k]))
            model.add(heard <= 1).only_enforce_if(served[k][c])
            model.add_implication(served[k][c], use)
            model.add_hint(served[k][c], start.certificate[c, network.streams_of(k)].any())
        if c:
            model.add_implication(use, used[c - 1])
    for uses, count in zip(served, network.streams.tolist(), strict=True):
        model.add(sum(uses) == count)
    model.minimize(sum(used))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = 1
    solved = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return round(solver.objective_value) if solved else start.rank


def main() -> None:
    rows = []
    for K, p, q, d in [GRID[-1], *GRID]:  # the first is only for the compiler
        network = random_network(K, p, q, 0, 1, d)
        start = greedy_schedule(Problem(network, network.streams))
        (_, rank), seconds = timed(alone, SCHEDULERS, network, CONFLICTS)
        theirs = general(network, start, LONGER * seconds) if rows else None
        rows.append([K, p, q, d, start.rank, rank, seconds, theirs])
    show("Schedules", ["K", "p", "q", "d_k", "greedy", "exact", "s", "CP-SAT"], rows[1:])


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
