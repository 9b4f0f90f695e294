"""Solve every stored run of `exact` again, and check the proof of its stored bound.

A run that several files hold is solved once. With `d_k: any`, the bound is the ceiling.
"""

import argparse
import sys
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
from common import show, timed
from threadpoolctl import threadpool_limits
from topocli.algorithms.outcome import Wishes
from topocli.exact.budget import Budget
from tqdm import tqdm

from topocli import Network, load_results, verify
from topocli.algorithms.exact import Exact
from topocli.algorithms.registry import Method
from topocli.exact import any_streams, claims
from topocli.exact.portfolio import Job
from topocli.exact.problem import Problem
from topocli.proof.check import check_proof
from topocli.proof.text import FalseProof
from topocli.sweep.replay import StoredRun, run_in


class Claim(NamedTuple):
    run: StoredRun
    rank: int
    bound: int
    dof: float
    ceiling: float


class Checked(NamedTuple):
    holds: bool
    size: int  # in bytes
    seconds: float  # to check


def stored_claims(folder: Path) -> list[Claim]:
    found = {}
    for path in sorted(folder.glob("*.npz")):
        results = load_results(path)
        for row in np.flatnonzero(results["algorithm"] == "exact").tolist():
            run = run_in(results, row)
            stored = [results[name][row] for name in ("rank", "lower_bound", "dof", "dof_ceiling")]
            found[run.key, run.seed, str(stored)] = Claim(run, *stored)
    return list(found.values())


def check(claim: Claim) -> Checked:
    network = claim.run.network
    if claim.run.any_streams:
        text = ceiling_proof(network, claim.run.method, claim.dof)
        try:
            shown, seconds = timed(check_proof, network, text)
        except FalseProof:
            return Checked(False, len(text), 0)
        return Checked(float(shown.dof_ceiling) <= claim.ceiling, len(text), seconds)
    stages = [""]  # once the stored answer is reached, the rest of the budget would add nothing
    reached = f"rank {claim.rank} reached, at least {claim.bound} needed"
    wishes = Wishes(stages.append, prove=True, interrupted=lambda: stages[-1] == reached)
    scheme = Exact(network, claim.run.method, claim.run.generator(), wishes).least_rank().scheme
    verdict, seconds = timed(verify, network, scheme)
    holds = verdict.certified and scheme.rank <= claim.rank and verdict.lower_bound >= claim.bound
    return Checked(holds and not verdict.faults, len(scheme.proof or ""), seconds)


def ceiling_proof(network: Network, method: Method, dof: float) -> str:
    job = Job(Budget.of(network, **method.options), seed=0)
    return "\n".join(claims.on_dof(any_streams.least_ratio(Problem(network), job, 1 / dof)))


def group_of(claim: Claim) -> str:
    p = claim.run.key.p
    if claim.run.any_streams:
        return "ceilings"
    return "given networks" if p is None else "p <= 0.4" if p <= 0.4 else f"p = {p}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    runs = stored_claims(parser.parse_args().folder)
    with ProcessPoolExecutor(initializer=threadpool_limits, initargs=(1,)) as pool:
        done, seconds = timed(list, tqdm(pool.map(check, runs), total=len(runs), disable=None))
    groups, rows = defaultdict(list), []
    for claim, checked in zip(runs, done, strict=True):
        groups[group_of(claim)].append(checked)
    for name, group in sorted(groups.items()):
        holds, sizes, times = np.transpose(group)
        spreads = [f(each) for each in (sizes / 1e6, times) for f in (np.median, np.max)]
        rows.append([name, len(group), int(holds.sum()), *spreads])
    header = ["runs", "count", "hold", "median MB", "most MB", "median s to check", "most s"]
    show(f"Proofs, in {seconds / 60:.1f} minutes", header, rows)
    failed = [str(claim.run.key) for claim, one in zip(runs, done, strict=True) if not one.holds]
    if failed or not runs:
        sys.exit("\n".join(["Not shown again:", *failed]) if runs else "There is no run of exact.")


if __name__ == "__main__":
    main()
