"""From a network to its region, with every inequality checked and every corner's scheme judged."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Self

import numpy as np

from topocli.algorithms.registry import Method
from topocli.core import limits, values
from topocli.core.context import Context
from topocli.core.errors import InputError, Option, RunError, located, shown
from topocli.exact.agendas.region import RegionSearch, usual_conflicts
from topocli.exact.findings import Design, OuterBound
from topocli.exact.polytope import Polytope, ScaledVector, hull
from topocli.exact.writing import region_claim
from topocli.network.model import Network
from topocli.questions.answer import model_remark
from topocli.questions.checking import checked_proof, first_verified
from topocli.questions.exact_run import ExactRun
from topocli.questions.question import Headings, Question, Request
from topocli.questions.region.answer import FILE_NAMES, DofPoint, Inequality, RegionAnswer
from topocli.questions.up_to_streams import without_sharing
from topocli.scheme.model import Scheme

DRAWN_AXES = (2, 3)  # a picture shows so many users, with the region without sharing inside

_AXES = Option("axes", bare=True)


@dataclass(frozen=True)
class DofRegion(Question[Network, RegionAnswer]):
    """Which DoF can these users have together, while all the others are silent?"""

    axes: tuple[int, ...] | None = None  # users from 0; None stands for all
    first: int = 0  # the number of the first user in an error

    file_names = FILE_NAMES

    @classmethod
    def of(cls, axes: object, first: int) -> Self:
        """Return the question for a list of users who count from `first`, or for all if None."""
        if axes is None:
            return cls(None, first)
        with located(_AXES):
            if isinstance(axes, str) or not isinstance(axes, Iterable):
                raise InputError(f"must be a list of users, got {shown(axes)}")
            users = tuple(values.whole(first)(k) - first for k in axes)
            if not users or len(set(users)) < len(users):
                raise InputError("must name at least one user, and each only once")
        return cls(users, first)

    @property
    def headings(self) -> Headings:
        return Headings(shown=("inequalities", "corners", "sum DoF"), counted=("sum DoF",))

    def check_method(self, method: Method) -> None:
        super().check_method(method)
        if not method.options["check"]:
            raise InputError(
                "options: a region's proofs are always checked, so check cannot be false"
            )

    def axes_in(self, network: Network) -> tuple[int, ...]:
        """Return the users whose region is asked for, and refuse those that do not fit."""
        axes = self.axes or tuple(range(network.users))
        if max(axes) >= network.users:
            with located(_AXES):
                raise InputError(
                    f"there is no user {max(axes) + self.first}; they count from {self.first} to "
                    f"{network.users - 1 + self.first}"
                )
        try:
            limits.REGION_USERS.check(len(axes), "users of a region")
        except InputError as error:
            remedy = "; choose fewer with " if self.axes else "; choose a few with "
            other_ways = ", or ask for the best sum or a demand"
            raise InputError(error, remedy, _AXES, other_ways) from None
        return axes

    def answer(self, network: Network, request: Request) -> RegionAnswer:
        """Whenever the request's context stops the search, both sides are still valid."""
        axes = self.axes_in(network)
        run = ExactRun(network, request, usual_conflicts(network, len(axes)))
        search = RegionSearch(run.known, axes)
        run.work(search.agenda, lambda: f"{len(search.unreached()):,} corners are open")
        unreached = search.unreached()
        faces = _in_order(search.outer)
        request.context.announce("checking the schemes and the proofs")
        inner = hull(len(axes), search.designs) if unreached else search.outer
        designs = {corner: search.designs[corner] for corner in inner.best_corners()}
        scheme_for = partial(_scheme_for, network, axes, designs)
        for corner in designs:
            scheme_for(corner.fractions)  # raises unless the scheme is verified
        inner_faces = _in_order(inner)
        shares = _reached_shares(unreached, inner_faces)
        plain = _to_compare_with(network) if len(axes) in DRAWN_AXES else None
        return RegionAnswer(
            axes=axes,
            inequalities=list(map(_inequality, faces)),
            corners=sorted(corner.fractions for corner in inner.corners()),
            exact=not unreached,
            inner_inequalities=list(map(_inequality, inner_faces)),
            unreached=[corner.fractions for corner in sorted(unreached, key=shares.__getitem__)],
            reached_share=min(shares.values(), default=Fraction(1)),
            without_sharing=self.answer(plain, request) if plain else None,
            proofs=[_proof(network, search.proofs[face], request) for face in faces],
            scheme_for=scheme_for,
            larger_budget=run.effort().larger_budget,
            remark=model_remark(network),
        )


def _in_order(polytope: Polytope) -> list[ScaledVector]:
    """Return the faces by the number of users in them, and then as a dictionary would."""

    def place(face: ScaledVector) -> tuple[int, list[int], ScaledVector]:
        users = [k for k, weight in enumerate(face.numbers) if weight]
        return len(users), users, face

    return sorted(polytope.faces(), key=place)


def _inequality(face: ScaledVector) -> Inequality:
    return {"weights": list(face.numbers), "bound": face.scale}


def _reached_shares(
    corners: list[ScaledVector], faces: list[ScaledVector]
) -> dict[ScaledVector, Fraction]:
    """Return for each corner its largest multiple that keeps to these inequalities."""
    weights = np.array([face.fractions for face in faces], np.float64)
    shares = {}
    for corner in corners:
        face = faces[(weights @ np.array(corner.fractions, np.float64)).argmax()]
        load = sum(w * number for w, number in zip(face.numbers, corner.numbers, strict=True))
        shares[corner] = Fraction(face.scale * corner.scale, load)
    return shares


def _scheme_for(
    network: Network, axes: tuple[int, ...], designs: dict[ScaledVector, Design], point: DofPoint
) -> tuple[Network, Scheme]:
    """Return the scheme of a best corner, with some of its users silent."""
    for corner, design in designs.items():
        if any(point) and all(a in (0, b) for a, b in zip(point, corner.fractions, strict=True)):
            streams = np.zeros_like(design.streams)
            streams[list(axes)] = [round(dof * design.rank) for dof in point]
            solution = first_verified(network, [design.carrying(streams)], Context())
            return solution.network, solution.scheme
    raise InputError("a scheme needs one of the region's corners, other than the origin")


def _proof(network: Network, outer: OuterBound, request: Request) -> str:
    """These proofs are short, so a request to stop waits for them."""
    unhurried = request.under(Context(announce=request.context.announce))
    proof = checked_proof(network, region_claim(network, outer), unhurried)
    if proof.text is None:
        raise RunError(f"an inequality could not be checked: {proof.unchecked_because}")
    return proof.text


def _to_compare_with(network: Network) -> Network | None:
    """Return the same links with no message shared, if that is less than the network shares."""
    plain = without_sharing(network)
    if plain is None or (plain.sharing > network.sharing).any():
        return None
    return plain if (plain.sharing < network.sharing).any() else None
