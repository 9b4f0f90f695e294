"""A weighted sum of inequalities, which bounds the rank at every number of streams at once.

h(S) is the dimension that the decoders of the users in S span, and x_kj the number of user k's
streams that transmitter j sends.

drop:  h(A) − h(A ∩ B) ≥ Σ x_kj over the k in A but not in B, and the j that reach all of A.
union: h(A) + h(B) − h(A ∪ B) − h(A ∩ B) ≥ 0.

Before the first of these, `part` lines may divide users by transmitter. Each part is then a user.
"""

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from itertools import chain

from topocli.core import limits
from topocli.proof.setting import Setting, each
from topocli.proof.text import Pace, ProofLine

INEQUALITY_WORDS = ("part", "drop", "union")


def cost_per_stream(setting: Setting, lines: Iterable[ProofLine]) -> list[Fraction]:
    """Return numbers w_k such that every scheme has r ≥ Σ w_k d_k, whatever its stream counts."""
    parts = _Parts(setting)
    rest = iter(lines)
    line = next(rest, None)
    while line and line.word == "part":
        parts.divide(line)
        line = next(rest, None)
    inequalities = chain([line], rest) if line else rest

    # A stream of a user is in one of its parts, so it costs at least as much as in the cheapest.
    costs: list[list[Fraction]] = [[] for _ in range(setting.users)]
    for user, cost in zip(parts.user, _added_up(parts, inequalities), strict=True):
        costs[user].append(cost)
    return [min(own) for own in costs]


class _Parts:
    """The users as the inequalities see them. At first, each user of the network is one part.

    Every transmitter that can serve a user belongs to exactly one of that user's parts.

    Attributes:
        user: for each part, the user of the network whose streams it holds.
        able: for each part, the transmitters that send its streams. There is at least one.
    """

    def __init__(self, setting: Setting) -> None:
        self._setting = setting
        self.user = list(range(setting.users))
        self.able = list(setting.able)

    def divide(self, line: ProofLine) -> None:
        """Move the streams that some transmitters send out of a part, and into a new one."""
        (k,) = each(line.subset(0, len(self.user)))
        moved = self.able[k] & line.subset(1, self._setting.transmitters)
        if moved in (0, self.able[k]):
            raise line.false("each of the two parts needs a transmitter that can serve it")
        limits.STREAMS.check(len(self.user) + 1, "users and parts in the proof")
        self.able[k] ^= moved
        self.able.append(moved)
        self.user.append(self.user[k])

    def reaching(self, parts: int) -> int:
        """Return the transmitters that all of these parts hear."""
        transmitters: int = (1 << self._setting.transmitters) - 1
        for k in each(parts):
            transmitters &= self._setting.heard[self.user[k]]
        return transmitters


def _added_up(parts: _Parts, lines: Iterable[ProofLine]) -> list[Fraction]:
    """Return the cost of a stream in each part."""
    count = len(parts.user)
    h: Counter[int] = Counter()  # the sum's left side
    x: list[Counter[int]] = [Counter() for _ in range(count)]  # and its right
    pace = Pace()
    for line in lines:
        if line.word not in ("drop", "union"):
            raise line.false("it is no inequality")
        (weight,) = line.groups[0]
        a = line.subset(1, count)
        b = line.subset(2, count)
        reaching = parts.reaching(a)
        pace.charge(line, (a & ~b).bit_count() * reaching.bit_count())
        h[a] += weight
        h[a & b] -= weight
        if line.word == "union":
            h[b] += weight
            h[a | b] -= weight
        else:
            for k in each(a & ~b):
                x[k].update(dict.fromkeys(each(reaching & parts.able[k]), weight))

    # On the right, Σ_j x_kj = d_k. On the left, h(∅) = 0, h({k}) = d_k, and else 0 ≤ h(S) ≤ r.
    costs = [min(x[k][j] for j in each(able)) for k, able in enumerate(parts.able)]
    everyone = (1 << count) - 1
    ranks = 0
    for users, coefficient in h.items():
        if users.bit_count() > 1 or users == everyone:
            ranks += max(coefficient, 0)
        elif users:
            costs[users.bit_length() - 1] -= coefficient
    if not ranks:
        return [Fraction(0)] * count
    # A scheme stays one when a user falls silent, so a user of negative cost can be left out.
    return [Fraction(max(cost, 0), ranks) for cost in costs]
