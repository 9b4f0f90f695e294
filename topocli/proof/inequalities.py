"""A weighted sum of inequalities, which bounds the rank at every number of streams at once.

h(S) is the dimension that the decoders of the users in S span, and x_kj the number of user k's
streams that transmitter j sends.
"""

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from topocli.proof.setting import Setting, each


class Inequality(NamedTuple):
    """One of two kinds, taken `weight` ≥ 0 times.

    drop:  h(A) − h(A ∩ B) ≥ Σ x_kj over the k in A but not in B, and the j that reach all of A.
    union: h(A) + h(B) − h(A ∪ B) − h(A ∩ B) ≥ 0.
    """

    kind: str
    weight: int
    a: int
    b: int


def inequality_text(weights: Iterable[int], bound: int, name: str = "d{}", sign: str = "<=") -> str:
    """Such as `d1 + 2 d3 <= 2`, with users counted from 1."""
    terms = (f"{w} {name.format(k)}".removeprefix("1 ") for k, w in enumerate(weights, 1) if w)
    return f"{' + '.join(terms) or 0} {sign} {bound}"


def cost_per_stream(setting: Setting, inequalities: Iterable[Inequality]) -> list[Fraction]:
    """Numbers w_k such that every scheme has r ≥ Σ w_k d_k, whatever the stream counts d_k."""
    h: Counter[int] = Counter()  # the sum's left side
    x: list[Counter[int]] = [Counter() for _ in setting.streams]  # and its right
    for kind, weight, a, b in inequalities:
        h[a] += weight
        h[a & b] -= weight
        if kind == "union":
            h[b] += weight
            h[a | b] -= weight
            continue
        reaching = setting.reaching(a)
        for k in each(a & ~b):
            x[k].update(dict.fromkeys(each(reaching & setting.able[k]), weight))

    # On the right, Σ_j x_kj = d_k. On the left, h(∅) = 0, h({k}) = d_k, and else 0 ≤ h(S) ≤ r.
    costs = [min(x[k][j] for j in each(able)) for k, able in enumerate(setting.able)]
    ranks = 0
    for users, coefficient in h.items():
        if users.bit_count() > 1 or users == setting.everyone:
            ranks += max(coefficient, 0)
        elif users:
            costs[users.bit_length() - 1] -= coefficient
    # A scheme stays one when a user falls silent, so a user of negative cost can be left out.
    return [Fraction(max(cost, 0), ranks) if ranks else Fraction(0) for cost in costs]
