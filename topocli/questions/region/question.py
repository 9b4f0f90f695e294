"""From a network to its region, with every inequality checked and every corner's scheme judged."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from topocli.algorithms.registry import DEFAULT_ALGORITHM, method_of
from topocli.core import limits, values
from topocli.core.context import Context
from topocli.core.errors import InputError, RunError, located, shown
from topocli.exact.agendas.region import RegionSearch, usual_conflicts
from topocli.exact.findings import Design, OuterBound
from topocli.exact.polytope import Polytope, Row, hull
from topocli.exact.writing import region_claim
from topocli.network.model import Network
from topocli.questions.checking import checked_proof, first_verified
from topocli.questions.exact import Solve
from topocli.questions.functions import request_of
from topocli.questions.region.result import Inequality, Point, Region
from topocli.questions.request import AnyStreams, Request
from topocli.questions.streams import without_cooperation
from topocli.scheme.model import Scheme


def dof_region(
    network: Network,
    axes: Iterable[int] | None = None,
    seed: int = 0,
    *,
    options: Mapping[str, Any] | None = None,
    progress: Callable[[str], None] | None = None,
) -> Region:
    """Find all the DoF, in symbols per channel use, that the users can have together.

    The network's own stream counts play no part.

    Args:
        network: its links and sharing.
        axes: up to 10 users, counted from 0; the others are silent. By default, all.
        seed: of the searches' random numbers.
        options: `conflicts` is the budget, in SAT conflicts, and `time_limit` is in seconds.
        progress: is called with a few words at each stage.

    >>> region = dof_region(Network(["110", "011", "101"], sharing="full"))
    >>> region.inequalities[-1], region.exact
    ({'weights': [1, 1, 1], 'bound': 2}, True)
    """
    method = method_of(DEFAULT_ALGORITHM, options)
    request = request_of("dof_region", network, method, AnyStreams(), seed, progress, None)
    return find_region(network, checked_axes(network, axes, "axes", 0), request)


def checked_axes(network: Network, axes: Any, name: str, first: int) -> tuple[int, ...]:
    """From users that count from `first`, with errors that speak of the argument `name`."""
    if axes is None:
        users, remedy = list(range(network.users)), f"choose a few with {name}"
    else:
        with located(name):
            if isinstance(axes, str) or not isinstance(axes, Iterable):
                raise InputError(f"must be a list of users, got {shown(axes)}")
            users, remedy = [values.whole(first)(k) - first for k in axes], "choose fewer"
            if not users or len(set(users)) < len(users):
                raise InputError("must name at least one user, and each only once")
            if max(users) >= network.users:
                raise InputError(
                    f"there is no user {max(users) + first}; they count from {first} to "
                    f"{network.users - 1 + first}"
                )
    try:
        limits.REGION_USERS.check(len(users), "users of a region")
    except InputError as error:
        raise InputError(f"{error}; {remedy}, or ask for the best sum or a demand") from None
    return tuple(users)


def find_region(network: Network, axes: tuple[int, ...], request: Request) -> Region:
    """Whenever the request's context stops the search, both sides are still valid."""
    request = request.started()
    if not request.method.options["check"]:
        raise InputError("options: a region's proofs are always checked, so check cannot be false")
    solve = Solve(network, request, usual_conflicts(network, len(axes)))
    search = RegionSearch(solve.known, axes)
    solve.run(search.agenda, lambda: f"{len(search.unreached()):,} corners are open")
    unreached, faces = search.unreached(), _in_order(search.outer)
    request.announce("checking the schemes and the proofs")
    inner = hull(len(axes), search.designs) if unreached else search.outer
    designs = {corner: search.designs[corner] for corner in inner.best_corners()}
    scheme_for = partial(_scheme_for, network, axes, designs)
    for corner in designs:
        scheme_for(corner.fractions)
    inner_faces = _in_order(inner)
    shares = _reached_shares(unreached, inner_faces)
    return Region(
        axes=axes,
        inequalities=list(map(_inequality, faces)),
        corners=sorted(corner.fractions for corner in inner.corners()),
        exact=not unreached,
        inner_inequalities=list(map(_inequality, inner_faces)),
        unreached=[corner.fractions for corner in sorted(unreached, key=shares.__getitem__)],
        reached_share=min(shares.values(), default=Fraction(1)),
        without_sharing=_without_sharing(network, axes, request),
        proofs=[_proof(network, search.proofs[face], request) for face in faces],
        scheme_for=scheme_for,
        larger_budget=solve.effort().larger_budget,
    )


def _in_order(polytope: Polytope) -> list[Row]:
    """By the number of users in them, and then as a dictionary would."""

    def place(face: Row) -> tuple[int, list[int], Row]:
        users = [k for k, weight in enumerate(face.numbers) if weight]
        return len(users), users, face

    return sorted(polytope.faces(), key=place)


def _inequality(face: Row) -> Inequality:
    return {"weights": list(face.numbers), "bound": face.scale}


def _reached_shares(corners: list[Row], faces: list[Row]) -> dict[Row, Fraction]:
    """For each corner, its largest multiple that keeps to these inequalities."""
    weights = np.array([face.fractions for face in faces], np.float64)
    shares = {}
    for corner in corners:
        face = faces[(weights @ np.array(corner.fractions, np.float64)).argmax()]
        load = sum(w * number for w, number in zip(face.numbers, corner.numbers, strict=True))
        shares[corner] = Fraction(face.scale * corner.scale, load)
    return shares


def _scheme_for(
    network: Network, axes: tuple[int, ...], designs: dict[Row, Design], point: Point
) -> tuple[Network, Scheme]:
    """That of a best corner, with some of its users silent."""
    for corner, design in designs.items():
        if any(point) and all(a in (0, b) for a, b in zip(point, corner.fractions, strict=True)):
            streams = np.zeros_like(design.streams)
            streams[list(axes)] = [round(dof * design.rank) for dof in point]
            solution = first_verified(network, [design.carrying(streams)])
            return solution.network, solution.scheme
    raise InputError("a scheme needs one of the region's corners, other than the origin")


def _proof(network: Network, outer: OuterBound, request: Request) -> str:
    """These proofs are short, so a request to stop waits for them."""
    proof = checked_proof(
        network, region_claim(network, outer), replace(request, context=Context())
    )
    if proof.text is None:
        raise RunError(f"an inequality could not be checked: {proof.unchecked_because}")
    return proof.text


def _without_sharing(network: Network, axes: tuple[int, ...], request: Request) -> Region | None:
    plain = without_cooperation(network) if len(axes) in (2, 3) else None
    if plain is None or (plain.sharing > network.sharing).any():
        return None
    shares = (plain.sharing < network.sharing).any()
    return find_region(plain, axes, request) if shares else None
