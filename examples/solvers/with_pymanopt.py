"""An optimiser of the library pymanopt on the paper's problem. It needs `pip install pymanopt`.

Try it with `topocli solve NETWORK --algorithm with_pymanopt.py:conjugate_gradients`.
"""

from collections.abc import Iterator

import numpy as np
import pymanopt

import topocli


@topocli.fixed_rank_solver
def conjugate_gradients(
    problem: topocli.FixedRank,
    start: np.ndarray,
    rng: np.random.Generator,
    restarts: int = 20,
    steps: int = 50,
) -> Iterator[np.ndarray]:
    """pymanopt keeps its loop to itself, so it takes a few steps at a time and logs them."""
    manifold = pymanopt.manifolds.PSDFixedRankComplex(*problem.shape)
    on_manifold = pymanopt.function.numpy(manifold)
    theirs = pymanopt.Problem(
        manifold,
        on_manifold(lambda Y: problem.cost(Y)),
        riemannian_gradient=on_manifold(lambda Y: problem.gradient(Y)),
        riemannian_hessian=on_manifold(lambda Y, eta: problem.hessian(Y, eta)),
    )
    optimizer = pymanopt.optimizers.ConjugateGradient(
        max_iterations=steps, verbosity=0, log_verbosity=1
    )
    Y = start
    for _ in range(restarts):
        result = optimizer.run(theirs, initial_point=Y)
        yield from result.log["iterations"]["point"][1:]
        if result.iterations < steps:  # it has stopped by a rule of its own
            return
        Y = result.point
