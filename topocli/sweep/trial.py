"""One task → one row. This is all that runs on a worker."""

from functools import partial

import numpy as np

from topocli.algorithms.attempts import solve_at_rank
from topocli.core.errors import RunError
from topocli.core.version import __version__
from topocli.network.generators import Purpose, trial_generator
from topocli.questions.asking import ask
from topocli.questions.request import Request
from topocli.questions.solution import judged
from topocli.running.compiling import prepare
from topocli.scheme.check import residual
from topocli.scheme.rates import (
    equal_power_db,
    given_channel,
    path_loss_channel,
    radiated_power,
    rayleigh_channel,
    sum_rate,
)
from topocli.sweep.plan import Task
from topocli.sweep.results import TRACES, Row, generated_network


class VersionMismatch(RunError):
    """This worker's code would not give the rows that the client asks for."""


def run_task(task: Task) -> Row:
    """Solve, judge and score one run."""
    key, method = task.key, task.method
    revision = prepare(method.name)
    if (task.version, method.revision) != (__version__, revision):
        raise VersionMismatch(
            f"a worker has topocli {__version__} with {method.name} revision {revision}, but this "
            f"command has {task.version} with revision {method.revision}; "
            "install the same version everywhere"
        )
    network = task.given or generated_network(key, task.seed)
    rng = partial(trial_generator, task.seed, key.K, key.trial)
    request = Request(method, task.question, task.seed, key.trial)
    if task.rank:
        channel = rayleigh_channel(network, rng(Purpose.CHANNEL))
        attempt = solve_at_rank(network, method, task.rank, rng(Purpose.SOLVER), channel)
        solution = judged(network, *attempt)
    else:
        solution = ask(network, request)
    network, scheme, effort = solution.network, solution.scheme, solution.effort

    row = dict(zip(key._fields[:-1], key, strict=False)) | {"dof": float(solution.dof)}
    row["success"] = effort.succeeded(solution.verified)
    row["dof_ceiling"] = float(getattr(solution, "dof_ceiling", np.nan))
    for name in ("rank", "lower_bound", "proof", "proof_checked", "verified", "certified"):
        row[name] = getattr(solution, name)
    for name in ("status", "residual", "seconds", "iterations", "hessian_products"):
        row[name] = getattr(effort, name)
    if effort.residual is None:
        row["residual"] = residual(network, scheme)
    if task.power_db:
        if task.gains:
            channel = given_channel(task.gains, rng(Purpose.CHANNEL))
        else:
            channel = path_loss_channel(network, rng(Purpose.CHANNEL))
        rates = partial(sum_rate, network, scheme, channel)
        row["sum_rate"] = rates(task.power_db).tolist()
        row["sum_rate_equal_power"] = rates(equal_power_db(scheme, task.power_db)).tolist()
        row["radiated_power"] = radiated_power(scheme)
    if effort.trace is not None:
        row |= zip(TRACES, np.transpose(effort.trace).tolist(), strict=True)
    return row
