"""A comparison as a table with its verdict, and as JSON. Users count from 1."""

from itertools import groupby
from typing import Any

import numpy as np

from topocli.network.gains import Gains
from topocli.rates.comparison import Choice, Comparison
from topocli.report.columns import aligned

LABELS = {"topological": "Topological", "tdma": "TDMA", "tin": "TIN"}

_AS_GOOD = 0.01  # a relative difference that decides nothing
_BASELINES = {"tin": "treating interference as noise (TIN)", "tdma": "TDMA"}
_MOST_MESSAGES = 12  # that are spelled out


def as_json(comparison: Comparison, gains: Gains) -> dict[str, Any]:
    rates, choices = comparison.rates.items(), comparison.choices
    return {
        "snr_db": list(comparison.snr_db),
        "sum_rate": {name: each.sum(axis=1).tolist() for name, each in rates},
        "worst_rate": {name: each.min(axis=1).tolist() for name, each in rates},
        "threshold": [choice.threshold for choice in choices],
        "rank": [choice.transmission.rank for choice in choices],
        "shared": [_shared(choice) for choice in choices],
        "gains_in": gains.unit,
    }


def table(comparison: Comparison) -> str:
    rows = [["SNR (dB)", *LABELS.values(), "Threshold", "Cross links", "Rank", "Shared"]]
    any_shared = any(map(_shared, comparison.choices))
    for at, (snr, choice) in enumerate(zip(comparison.snr_db, comparison.choices, strict=True)):
        rates = (comparison.rates[name][at] for name in LABELS)
        rows.append(
            [
                f"{snr:g}",
                *(f"{_rate(each.sum())} ({_rate(each.min())})" for each in rates),
                f"{choice.threshold!r}".removesuffix(".0"),
                str(choice.cross_links),
                str(choice.transmission.rank),
                str(len(_shared(choice))) * any_shared,
            ]
        )
    return f"Sum rate (worst user's rate) in bit/s/Hz\n{aligned(rows)}"


def verdicts(comparison: Comparison) -> list[str]:
    """One sentence for each run of SNRs with the same outcome."""
    sums = {name: rates.sum(axis=1) for name, rates in comparison.rates.items()}
    rival = np.where(sums["tin"] >= sums["tdma"], "tin", "tdma")
    ours, theirs = sums["topological"], np.maximum(sums["tin"], sums["tdma"])
    lead = np.divide(ours, theirs, out=np.ones_like(ours), where=theirs > 0) - 1
    outcome = np.sign(lead) * (abs(lead) > _AS_GOOD)
    lines = []
    for (sign, name), run in groupby(range(len(lead)), lambda at: (outcome[at], rival[at])):
        at = list(run)
        where = _span([f"{comparison.snr_db[i]:g}" for i in (at[0], at[-1])])
        margin = _span([f"{100 * extreme(abs(lead[at])):.0f}" for extreme in (np.min, np.max)])
        baseline, short = _BASELINES[str(name)], LABELS[str(name)]
        words = {
            1: f"the topological scheme is {margin} % above the better baseline, {short}",
            0: f"{baseline} is as good: the topological scheme gains nothing",
            -1: f"{baseline} is better: the topological scheme is {margin} % below it",
        }
        lines.append(f"At {where} dB, {words[int(sign)]}.")
    return lines


def remarks(comparison: Comparison, gains: Gains, with_sharing: bool) -> list[str]:
    lines, top = [], comparison.snr_db[-1]
    ours, fair = (comparison.rates[name].min(axis=1) for name in ("topological", "tdma"))
    if unfair := int((fair > (1 + _AS_GOOD) * ours).sum()):
        where = "" if unfair == len(fair) else f" at {unfair} of the {len(fair)} SNRs"
        lines.append(f"The worst user is better off under TDMA{where}.")
    if comparison.tried > 1:
        some = "all" if comparison.tried == comparison.distinct else f"{comparison.tried} of the"
        lines.append(f"Tried {some} {comparison.distinct:,} distinct thresholds.")
    if with_sharing:
        pairs = [f"{i} to transmitter {j}" for j, i in _shared(comparison.choices[-1])]
        listed = ", ".join(pairs[:_MOST_MESSAGES]) + ", ..." * (len(pairs) > _MOST_MESSAGES)
        lines += [
            f"At {top:g} dB the scheme shares {f'message {listed}' if pairs else 'no message'}.",
            "Phases need not be known at the transmitters: each message has one sender, "
            "so they change no rate.",
        ]
    strongest = top + 10 * np.log10(gains.power.diagonal().max())
    if strongest < 0:
        lines.append(
            f"Even the best direct link arrives {-strongest:.0f} dB below the noise. The SNR is "
            "transmit power over noise: 20 dBm over -95 dBm is --snr-db 115."
        )
    return lines


def _shared(choice: Choice) -> list[list[int]]:
    """Pairs of transmitter and message."""
    return [[j + 1, i + 1] for i, j in enumerate(choice.transmission.senders.tolist()) if j != i]


def _rate(rate: float) -> str:
    return f"{rate:.2f}" if rate >= 0.1 or not rate else f"{rate:.2g}"


def _span(ends: list[str]) -> str:
    return " to ".join(dict.fromkeys(ends))
