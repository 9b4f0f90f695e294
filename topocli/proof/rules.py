"""The rules of docs/proofs.md: which statements about a scheme cannot hold together.

A clause is a rule if supposing every one of its literals false is absurd for one of five reasons.
"""

from collections.abc import Sequence
from typing import NamedTuple

from topocli.proof.setting import Setting, each


class Span(NamedTuple):
    """The decoders of these users span at most n dimensions."""

    users: int
    n: int


class Sent(NamedTuple):
    """At least n of a user's streams are sent by these transmitters."""

    user: int
    transmitters: int
    n: int


class Shared(NamedTuple):
    """At least n of these pairs are shared messages in use. Pair (j, k) is bit k · T + j."""

    pairs: int
    n: int


Statement = Span | Sent | Shared


class Supposition:
    """A scheme of this rank with at most `allowance` shared messages, and statements about it."""

    def __init__(
        self,
        setting: Setting,
        rank: int,
        allowance: int | None,
        true: Sequence[Statement],
        false: Sequence[Statement],
    ) -> None:
        self.setting = setting
        self.allowance = allowance
        self.spans = [each for each in true if isinstance(each, Span)]
        self.not_spans = [each for each in false if isinstance(each, Span)]
        self.sent = [each for each in true if isinstance(each, Sent)]
        self.not_sent = [each for each in false if isinstance(each, Sent)]
        self.shared = [each for each in true if isinstance(each, Shared)]
        self.not_shared = [each for each in false if isinstance(each, Shared)]
        self.known_spans = [*self.spans, Span(setting.everyone, rank), Span(0, 0)]

    def is_absurd(self) -> bool:
        """Say whether the statements contradict one of the five rules."""
        return self.size() or self.drop() or self.union() or self.streams() or self.messages()

    def too_small(self, users: int, n: int) -> bool:
        """Say whether these users cannot fit in n dimensions.

        One user's decoders are independent, and each further stream adds one dimension at most.
        """
        if n < self.setting.largest(users):
            return True
        total = self.setting.total
        return any(n + total(other.users & ~users) <= other.n for other in self.not_spans)

    def size(self) -> bool:
        """A set that is supposed to span n dimensions must fit in them."""
        return any(self.too_small(*span) for span in self.known_spans)

    def drop(self) -> bool:
        """A stream lies outside the span of all the others that its transmitter reaches."""
        if len(self.sent) != 1:
            return False
        ((k, transmitters, count),) = self.sent
        reached = [self.setting.reach[j] for j in each(transmitters & self.setting.able[k])]
        by_all = self.setting.everyone
        for users in reached:
            by_all &= users
        for users, n in self.known_spans:
            rest = users & ~(1 << k)
            if rest == users or count < 1:
                continue
            if self.too_small(rest & by_all, n - count):
                return True
            if all(self.too_small(rest & by_one, n - 1) for by_one in reached):
                return True
        return False

    def union(self) -> bool:
        """dim(A + B) = dim A + dim B − dim(A ∩ B), and A ∩ B holds the users common to both."""
        if len(self.spans) != 2:
            return False
        a, b = self.spans
        common = a.users & b.users
        inside = (other.n + 1 for other in self.not_spans if not other.users & ~common)
        least = max([self.setting.largest(common), *inside])
        return self.too_small(a.users | b.users, a.n + b.n - least)

    def streams(self) -> bool:
        """Each of a user's streams has one transmitter, which is able to serve that user."""
        users = {statement.user for statement in self.sent + self.not_sent}
        if len(users) != 1:
            return False
        (k,) = users
        able = self.setting.able[k]
        true = [(senders & able, n) for _, senders, n in self.sent]
        false = [(senders, n) for _, senders, n in self.not_sent]
        return _outnumber(true or [(able, self.setting.streams[k])], false)

    def messages(self) -> bool:
        """Sending a stream from another user's transmitter uses a shared message."""
        if self.allowance is None:
            return False
        true: list[tuple[int, int]] = list(self.shared)
        for k, senders, n in self.sent:
            includes_own = senders & (1 << k)
            if n >= 1 and not includes_own:
                pairs = senders << (k * self.setting.transmitters)
                true.append((pairs, 1))
        every_pair = -1
        return _outnumber(true, self.not_shared or [(every_pair, self.allowance + 1)])


def _outnumber(at_least: Sequence[tuple[int, int]], fewer_than: Sequence[tuple[int, int]]) -> bool:
    """Say whether disjoint sets hold more things than there is room for in sets that cover them."""
    covered = 0
    for members, _ in at_least:
        if covered & members:
            return False
        covered |= members
    for members, _ in fewer_than:
        covered &= ~members
    things = sum(n for _, n in at_least)
    room = sum(n - 1 for _, n in fewer_than)
    return not covered and things > room
