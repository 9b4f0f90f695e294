"""One task → one row. This is all that runs on a worker."""

from functools import cache, partial

import numpy as np
from threadpoolctl import threadpool_limits

from topocli.algorithms import plugins
from topocli.algorithms.dispatch import run_any_streams, run_method
from topocli.algorithms.registry import BUILT_IN, ITERATIVE
from topocli.algorithms.solution import judge
from topocli.core.errors import RunError
from topocli.core.version import __version__
from topocli.network.generators import Purpose, trial_generator
from topocli.scheme.check import residual
from topocli.scheme.rates import (
    equal_power_db,
    given_channel,
    path_loss_channel,
    radiated_power,
    rayleigh_channel,
    sum_rate,
)
from topocli.sweep.config import ANY_STREAMS
from topocli.sweep.plan import Task
from topocli.sweep.results import TRACES, Row, generated_network


class VersionMismatch(RunError):
    """This worker's code would not give the rows that the client asks for."""


def run_task(task: Task) -> Row:
    key, method = task.key, task.method
    revision = _prepare(method.name)
    if (task.version, method.revision) != (__version__, revision):
        raise VersionMismatch(
            f"a worker has topocli {__version__} with {method.name} revision {revision}, but this "
            f"command has {task.version} with revision {method.revision}; "
            "install the same version everywhere"
        )
    network = task.given or generated_network(key, task.seed)
    rng = partial(trial_generator, task.seed, key.K, key.trial)
    if task.rank:
        from topocli.algorithms.paper import traced_solve

        channel = rayleigh_channel(network, rng(Purpose.CHANNEL))
        outcome = traced_solve(network, method, task.rank, channel, rng(Purpose.SOLVER))
    elif key.d_k == ANY_STREAMS:
        outcome = run_any_streams(network, method, rng(Purpose.SOLVER))
        network = outcome.network or network
    else:
        outcome = run_method(network, method, rng(Purpose.SOLVER))
    solution = judge(network, outcome)

    row = key._asdict() | {"dof": float(solution.dof)}
    row["dof_ceiling"] = float(outcome.dof_ceiling or np.nan)
    for name in ("rank", "lower_bound", "proof", "verified", "certified"):
        row[name] = getattr(solution, name)
    for name in ("status", "residual", "seconds", "iterations", "hessian_products"):
        row[name] = getattr(outcome, name)
    if outcome.residual is None:
        row["residual"] = residual(network, outcome.scheme)
    if task.power_db:
        if task.gains:
            channel = given_channel(task.gains, rng(Purpose.CHANNEL))
        else:
            channel = path_loss_channel(network, rng(Purpose.CHANNEL))
        rates = partial(sum_rate, network, outcome.scheme, channel)
        row["sum_rate"] = rates(task.power_db).tolist()
        row["sum_rate_equal_power"] = rates(equal_power_db(outcome.scheme, task.power_db)).tolist()
        row["radiated_power"] = radiated_power(outcome.scheme)
    if outcome.trace is not None:
        row |= zip(TRACES, np.transpose(outcome.trace).tolist(), strict=True)
    return row


@cache
def _prepare(name: str) -> int | str:
    """Load an algorithm's libraries, hold each to one thread, and give its revision here."""
    revision = BUILT_IN[name].revision if name in BUILT_IN else plugins.revision(name)
    if name in ITERATIVE:
        import scipy.linalg  # noqa: F401  (numba calls SciPy's copy of LAPACK)
    threadpool_limits(1)
    return revision
