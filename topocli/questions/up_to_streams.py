"""The best equal DoF with up to so many streams for each user, with and without sharing."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

from topocli.core.errors import InputError
from topocli.network.model import Network
from topocli.questions.answer import Standing
from topocli.questions.least_rank import LeastRank
from topocli.questions.question import Headings, Question, Request, ask
from topocli.questions.scheme_answer import Account, Solution


class StreamSearch(NamedTuple):
    """The solutions of one network, by streams per user. A count that cannot win is left out."""

    solutions: dict[int, Solution]
    most: int
    dof_ceiling: Fraction | None  # for any number of streams; None if none was proved

    @property
    def best(self) -> Solution:
        """Return the solution with the fewest streams that give the best DoF that was found."""
        return max(self.solutions.values(), key=lambda each: (each.standing.found, each.dof))

    def possible(self, count: int) -> Fraction:
        """Return a DoF that no scheme with this many streams exceeds, as checked proofs show."""
        found = self.solutions.get(count)
        by_its_bound = found.lower_bound if found and found.proof_checked else 0
        by_the_ceiling = math.ceil(count / (self.dof_ceiling or 1))
        return Fraction(count, max(by_its_bound, by_the_ceiling))

    def best_possible(self) -> Fraction:
        """Return a DoF that no scheme with up to `most` streams exceeds."""
        return max(self.possible(count) for count in range(1, self.most + 1))


@dataclass(frozen=True, repr=False)
class StreamsSolution(Solution):
    """The best of `search`. `alone` is that without sharing: the same, if the network has none."""

    search: StreamSearch
    alone: StreamSearch | None

    @property
    def standing(self) -> Standing:
        """Return the DoF, and its bound over all the stream counts that were allowed."""
        bound = self.search.best_possible() if self.lower_bound else None
        return super().standing._replace(value=self.dof, bound=bound)

    def as_json(self) -> dict[str, Any]:
        alone = self.alone.best.as_json()["dof"] if self.alone else None
        streams = int(self.network.streams[0])
        return super().as_json() | {"streams": streams, "dof_without_sharing": alone}

    def account(self) -> Account:
        return super().account()._replace(preface=tuple(self._comparison_lines()))

    def _open_words(self) -> str:
        return f"at most {self.search.best_possible()}"

    def _comparison_lines(self) -> Iterator[str]:
        if self.alone:
            yield from _search_lines("Without sharing", self.alone)
        if self.alone is self.search:
            yield "Add --sharing full to see what cooperation gains."
            return
        yield from _search_lines("With sharing", self.search)
        if self.alone and self.alone.best.standing.found and self.standing.found:
            gain = self.dof - self.alone.best.dof
            share = float(gain / self.alone.best.dof)
            yield f"Cooperation gains {gain} DoF per user ({share:+.0%})."


@dataclass(frozen=True)
class UpToStreams(Question[Network, StreamsSolution]):
    """What is the best DoF with 1 to `most` streams for each user, and what does sharing add?"""

    most: int

    needs_proofs = False

    @property
    def headings(self) -> Headings:
        return Headings(shown=("streams", "rank", "DoF"), counted=("DoF",))

    def answer(self, network: Network, request: Request) -> StreamsSolution:
        """All the searches share the request's time limit."""
        plain = without_sharing(network)
        if plain is None or (plain.sharing == network.sharing).all():
            search = self._search(network, request)
            alone = search if plain else None
        else:
            search = self._search(network, request.under(request.context.share(1 / 2)))
            alone = self._search(plain, replace(request, explain=False))
        return StreamsSolution(**vars(search.best), search=search, alone=alone)

    def _search(self, network: Network, request: Request) -> StreamSearch:
        context = request.context
        ceiling = None
        if request.method.proves:
            from topocli.questions.dof.search import proved_ceiling

            ceiling = proved_ceiling(network, request.under(context.share(1 / (self.most + 1))))
        search = StreamSearch({}, self.most, ceiling)
        for count in range(1, self.most + 1):
            if count > 1 and context.stopped():
                break
            if count > 1 and request.method.proves and search.possible(count) <= search.best.dof:
                continue
            counts_left = self.most + 1 - count
            part = request.under(context.share(1 / counts_left))
            with_streams = Network(network.links, network.sharing, count)
            search.solutions[count] = ask(LeastRank(), with_streams, part)
        return search


def without_sharing(network: Network) -> Network | None:
    """Return the same links with no message shared.

    That has no meaning, and the result is None, if the links are not square or a user lacks its
    own link.
    """
    try:
        return Network(network.links, "none")
    except InputError:
        return None


def _search_lines(title: str, search: StreamSearch) -> Iterator[str]:
    if search.best.standing.found:
        yield f"{title}: best DoF {search.best.dof}{_ceiling_words(search)}"
    else:
        yield f"{title}: every search failed"
    for count, each in search.solutions.items():
        if each.standing.found:
            yield f"  {count} per user: rank {each.rank}, DoF {each.dof}, {each.status}"
        else:
            yield f"  {count} per user: the search failed"


def _ceiling_words(search: StreamSearch) -> str:
    if search.dof_ceiling is None:
        return "" if search.best.verified else " (NOT verified)"
    if search.dof_ceiling == search.best.dof:
        return " (proved best for any number of streams)"
    possible = search.best_possible()
    proved = "proved best" if possible == search.best.dof else f"at most {possible} possible"
    return f" ({proved} for up to {search.most} streams)"
