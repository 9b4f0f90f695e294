"""A numerical search for the dependencies that no codebook holds.

It takes the steps of `varpro`. What they arrive at is only a hint: it counts once `realise` has
found integer decoders with the same dependencies.
"""

from topocli.exact.findings import Design, Search
from topocli.exact.knowledge import Goal
from topocli.exact.schemes.realise import price_of_realising

_USUAL_STEPS = 300  # after which a search has mostly arrived, if it ever does
# Prices
_CONFLICTS_PER_ITERATION = 2.0  # the unit of the option `iterations`
_PRODUCTS_PER_CONFLICT = 16_000  # in each lane
_PRODUCTS_PER_STEP = 2_000  # beside those that grow with the problem


def search_numerically(goal: Goal) -> Search:
    """Search until the option `iterations`, which all goals share, is used up."""
    known = goal.known
    streams = len(goal.problem.owner)
    step = _price_of_step(goal)
    least_work = _USUAL_STEPS * step + price_of_realising(streams)
    if least_work > known.iterations * _CONFLICTS_PER_ITERATION:
        return
    from topocli.exact.schemes import varpro_steps  # numba is slow to import

    if varpro_steps.must_wait(known.context):
        return
    for event in varpro_steps.attempts(goal, step):
        yield event
        if isinstance(event, float | int):
            known.iterations -= event / _CONFLICTS_PER_ITERATION
        if isinstance(event, Design) or known.iterations <= 0:
            return


def _price_of_step(goal: Goal) -> float:
    """Each link and offer takes products of r × r entries, and each Gram matrix a factorisation."""
    problem = goal.problem
    links = int(problem.reach.sum(axis=0) @ problem.streams)
    offers = int(problem.owns.sum(axis=1) @ problem.streams)
    factorisations = len(problem.owner) + len(problem.reach)
    squares = links + 2 * offers + factorisations * (2 + goal.rank / 6)
    return (_PRODUCTS_PER_STEP + goal.rank**2 * squares) / _PRODUCTS_PER_CONFLICT
