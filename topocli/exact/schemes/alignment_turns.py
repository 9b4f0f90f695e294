"""Time sharing between alignments that use different options.

One alignment pays for the fullest of all the options that it uses. Several may take turns, each
with its own options and its own channel uses, and their ranks add up. With few options, one linear
program has a turn for every set of them.
"""

import numpy as np

from topocli.core.array_types import Bools, Floats, Ints
from topocli.core.highs import NOISE, Program, SparseMatrix
from topocli.exact.findings import Design, Mix, Search, Slices
from topocli.exact.knowledge import Knowledge
from topocli.exact.objective import Objective
from topocli.exact.schemes.colouring import aligned
from topocli.exact.schemes.independent_sets import among, list_all
from topocli.exact.sets import rows_of

NAME = "alignment in turns"
_MOST_USERS = 10
_MOST_OPTIONS = 10
_NODES = 40  # of the integer program
# Prices, in conflicts
_SETTING_UP = 200
_ENTRIES_PER_CONFLICT = 10
_PER_WHOLE_ENTRY = 3


def alignment_in_turns(known: Knowledge, demand: Objective) -> Search:
    """Yield the best mix of this kind. A sum never needs one, as its best turn does as well."""
    problem = known.problem(demand.support)
    K = len(problem.users)
    options = len(problem.reach)
    if K > _MOST_USERS or options > _MOST_OPTIONS:
        return
    listed = yield from list_all(problem)
    assert listed is not None
    by_turn = []
    for usable in rows_of(range(1, 1 << options), options):
        by_turn.append((yield from among(problem, listed, usable)).tolist())
    sets = rows_of([each for valid in by_turn for each in valid], K)
    turns = np.repeat(np.arange(1, 1 << options), [len(valid) for valid in by_turn])
    _, amounts = demand.needs(problem.users)

    table = _Table(sets, turns, problem.reach)
    yield _SETTING_UP + len(table.A.value) / _ENTRIES_PER_CONFLICT
    program = Program(table.floor(amounts), known.context)
    program.add(table.A, table.cost)
    if not program.solve():
        return
    paid = np.zeros(len(table.cost))
    np.add.at(paid, table.A.column, program.duals[table.A.row] * table.A.value)
    is_used = np.isin(turns, table.turns[program.x[len(sets) :] > NOISE])
    yield Mix(
        name=(demand, NAME),
        rank=program.value,
        demand=amounts,
        users=problem.users,
        sets=sets[is_used],
        groups=problem.reach,
        excess=-paid[: len(sets)][is_used],
        duals=program.duals[:K],
        optimal=True,
        turns=turns[is_used],
    )


def rounded_turns(
    known: Knowledge, mix: Mix, streams: Ints, most: int, rng: np.random.Generator
) -> Slices[Design | None]:
    """Seek whole lengths for these stream counts, with ranks that add up to at most `most`."""
    assert mix.turns is not None
    wanted = streams[mix.users]
    is_near = mix.excess <= most - mix.duals @ wanted + NOISE  # no solution holds another set
    sets = mix.sets[is_near]
    turns = mix.turns[is_near]
    table = _Table(sets, turns, mix.groups)
    yield _SETTING_UP + _PER_WHOLE_ENTRY * len(table.A.value)
    program = Program(table.floor(wanted), known.context, mip_max_nodes=_NODES)
    program.add(table.A, table.cost, np.full(len(table.cost), most))
    if not len(sets) or not program.solve() or round(program.value) > most:
        return None
    lengths, ranks = np.split(np.round(program.x).astype(np.int64), [len(sets)])
    has_colour = np.repeat(sets, lengths, axis=0).T  # users × colours
    has_colour &= has_colour.cumsum(axis=1) <= wanted[:, None]  # no user gets more than it wants
    designs = []
    for turn, rank in zip(table.turns, ranks.tolist(), strict=True):
        own = has_colour[:, np.repeat(turns, lengths) == turn]
        counts = np.zeros_like(streams)
        counts[mix.users] = own.sum(axis=1)
        if own.any():
            designs.append(aligned(counts, np.nonzero(own)[1].tolist(), rank, rng))
    return _one_after_another(designs)


class _Table:
    """A program's matrix. Its columns are the length of each set, and then the rank of each turn.

    The first rows cover the users. Then a row for each option of each turn keeps the sets that
    meet the option within the turn's rank.
    """

    def __init__(self, sets: Bools, turn_of_set: Ints, options: Bools) -> None:
        self.turns, turn = np.unique(turn_of_set, return_inverse=True)
        uses = rows_of(self.turns.tolist(), len(options))  # turns × options
        users = sets.shape[1]
        self._rows = users + int(uses.sum())
        row_of = users + uses.cumsum().reshape(uses.shape) - 1
        covering, user = np.nonzero(sets)
        meeting, met = np.nonzero((sets @ options.T) & uses[turn])
        bounding, bounded = np.nonzero(uses)
        self.A = SparseMatrix(
            np.concatenate([user, row_of[turn[meeting], met], row_of[bounding, bounded]]),
            np.concatenate([covering, meeting, len(sets) + bounding]),
            np.repeat([1.0, -1.0, 1.0], [len(user), len(met), len(bounded)]),
        )
        self.cost = np.repeat([0.0, 1.0], [len(sets), len(self.turns)])

    def floor(self, streams: Floats | Ints) -> Floats:
        return np.pad(streams.astype(np.float64), (0, self._rows - len(streams)))


def _one_after_another(designs: list[Design]) -> Design:
    """Return the design in which each of these has channel uses of its own."""
    users = np.arange(len(designs[0].streams))
    owner = np.concatenate([np.repeat(users, design.streams) for design in designs])
    certificate = np.zeros((sum(design.rank for design in designs), len(owner)), np.int64)
    spread = np.zeros(certificate.shape, np.complex128)
    row = 0
    column = 0
    for design in designs:
        block = np.s_[row : row + design.rank, column : column + design.streams.sum()]
        certificate[block] = design.certificate
        spread[block] = design.decoders
        row += design.rank
        column += design.streams.sum()
    streams = np.bincount(owner, minlength=len(users))
    by_user = np.argsort(owner, kind="stable")
    if all(design.is_schedule for design in designs):
        return Design(streams, certificate[:, by_user])
    return Design(streams, certificate[:, by_user], spread[:, by_user])
