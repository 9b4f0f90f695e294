"""One planned run → what it measures. This is all that runs on a worker."""

from functools import partial

import numpy as np

from topocli.core.errors import RunError
from topocli.core.version import __version__
from topocli.network.generators import Purpose, trial_generator
from topocli.questions.question import Request, ask
from topocli.questions.scheme_answer import Solution
from topocli.running.compiling import prepare
from topocli.scheme.check import residual
from topocli.scheme.rates import (
    equal_power_db,
    given_channel,
    path_loss_channel,
    radiated_power,
    sum_rate,
)
from topocli.sweep.columns import TRACES, Row
from topocli.sweep.network_source import network_of
from topocli.sweep.plan import PlannedRun
from topocli.sweep.run_question import question_of


class VersionMismatch(RunError):
    """This worker's code would not give the rows that the client asks for."""


def measure(run: PlannedRun) -> Row:
    """Solve, judge and score one run. The row lacks its key, which the client has."""
    _check_version(run)
    prepare(run.method)
    network = network_of(run.key.values(), run.seed, run.base)
    question = question_of(run.key.d_k, run.objective, run.rank, run.is_traced)
    solution = ask(question, network, Request(run.method, run.seed, run.key.trial))
    row = _verdicts(solution) | _effort(solution)
    if run.power_db:
        row |= _rates(run, solution)
    return row


def _check_version(run: PlannedRun) -> None:
    method = run.method
    revision = method.revision_here()
    if run.version != __version__ or method.revision != revision:
        raise VersionMismatch(
            f"a worker has topocli {__version__} with {method.name} revision {revision}, but this "
            f"command has {run.version} with revision {method.revision}; "
            "install the same version everywhere"
        )


def _verdicts(solution: Solution) -> Row:
    return {
        "rank": solution.rank,
        "dof": float(solution.dof),
        "dof_ceiling": float(solution.dof_ceiling or np.nan),
        "lower_bound": solution.lower_bound,
        "proof": solution.proof,
        "proof_checked": solution.proof_checked,
        "success": solution.success,
        "verified": solution.verified,
        "certified": solution.certified,
    }


def _effort(solution: Solution) -> Row:
    effort = solution.effort
    row: Row = {
        "status": effort.status,
        "residual": effort.residual,
        "seconds": effort.seconds,
        "iterations": effort.iterations,
        "hessian_products": effort.hessian_products,
    }
    if effort.residual is None:
        row["residual"] = residual(solution.network, solution.scheme)
    if effort.trace is not None:
        row |= zip(TRACES, np.transpose(effort.trace).tolist(), strict=True)
    return row


def _rates(run: PlannedRun, solution: Solution) -> Row:
    scheme = solution.scheme
    rng = trial_generator(run.seed, run.key.K, run.key.trial, Purpose.CHANNEL)
    if run.gains:
        channel = given_channel(run.gains, rng)
    else:
        channel = path_loss_channel(solution.network, rng)
    rates = partial(sum_rate, solution.network, scheme, channel)
    return {
        "sum_rate": rates(run.power_db).tolist(),
        "sum_rate_equal_power": rates(equal_power_db(scheme, run.power_db)).tolist(),
        "radiated_power": radiated_power(scheme),
    }
