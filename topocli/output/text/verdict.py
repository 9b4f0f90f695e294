"""What `verify` found, in plain words."""

from fractions import Fraction

from topocli.core.phrases import inequality_text
from topocli.network.model import Network
from topocli.proof.check import Shown
from topocli.scheme.check import LEAST_SIGNAL, MOST_LEAK, Verdict
from topocli.scheme.model import Scheme


def verdict_words(
    network: Network, scheme: Scheme, verdict: Verdict, shown: Shown | None
) -> list[str]:
    """Return the lines that `topocli verify` prints: each check, each fault, and the conclusion."""
    certificate = "holds" if verdict.certified else _none_or_false(scheme.certificate)
    dofs = [Fraction(count, scheme.rank) for count in network.streams.tolist()]
    by_user = [f"DoF by user:    {', '.join(map(str, dofs))}"] if len(set(dofs)) > 1 else []
    claims = [_none_or_false(scheme.proof)]
    if shown:
        claims = _claims(network, scheme.rank, shown, verdict.verified)
    return [
        f"Rank {scheme.rank}, DoF {sum(dofs) / len(dofs)} per user",
        *by_user,
        f"Worst leak:     {verdict.worst_leak:.2g} (limit {MOST_LEAK:g})",
        f"Weakest signal: {verdict.weakest_signal:.2g} (needs {LEAST_SIGNAL:g})",
        f"Messages:       {'all held by their senders' if verdict.available else 'NOT all held'}",
        f"Certificate:    {certificate}",
        f"Proof:          {claims[0]}",
        *(f"                {claim}" for claim in claims[1:]),
        *(f"Fault: {fault}" for fault in verdict.faults),
        *(["The rank is proved least."] if verdict.optimal else []),
        f"{'Verified' if verdict.verified else 'NOT verified'}, "
        f"{'certified' if verdict.certified else 'not certified'}. Users count from 1.",
    ]


def why_not_optimal(scheme: Scheme, verdict: Verdict) -> str:
    """Say what a scheme file lacks to pass `topocli verify --optimal`."""
    if verdict.faults:
        return "the file has a fault"
    if scheme.proof is None:
        return "the file holds no proof; `topocli solve --out` writes one"
    if not verdict.certified:
        return "the file holds no certificate, so its rank is not shown to be exactly achievable"
    return f"the scheme has rank {scheme.rank}, and the proof shows only {verdict.lower_bound}"


def _none_or_false(part: object) -> str:
    """Name the state of a certificate or a proof that does not hold."""
    return "none" if part is None else "FALSE"


def _claims(network: Network, rank: int, shown: Shown, works: bool) -> list[str]:
    dof = Fraction(len(network.owner), network.users * rank)
    claims = [f"holds; no scheme has a rank below {max(shown.rank, 1)}"]
    if shown.dof_ceiling:
        met = dof == shown.dof_ceiling and len(set(network.streams)) == 1
        claims.append(
            f"no equal number of streams per user gives a DoF above {shown.dof_ceiling}"
            + (", which this scheme has" if works and met else "")
        )
    for weights, bound in shown.region:
        met = sum(w * int(d) for w, d in zip(weights, network.streams, strict=True)) == bound * rank
        words = f"at any streams, the users' DoF have {inequality_text(weights, bound)}"
        claims.append(words + (", and this scheme reaches that" if works and met else ""))
    possible = network.sharing.size - min(network.sharing.shape)
    for least, needed, allowed in shown.sharing:
        amount = f"at least {needed} of" if needed <= allowed else "more than"
        which = "possible" if allowed == possible else f"that the proof allows, out of {possible}"
        claims.append(f"rank {least} needs {amount} the {allowed} shared messages {which}")
    return claims
