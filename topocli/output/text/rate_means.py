"""The means over many slices, in words."""

import math

from topocli.output.text.columns import aligned
from topocli.output.text.rates import QUANTITIES, rate_text, wrapped
from topocli.questions.rates.means import RIVAL, Means
from topocli.questions.rates.result import LABELS

_ROWS = {name: row for row, name in enumerate(LABELS)}


def summary(means: Means, slices: int, unreached: int) -> str:
    """Each method's mean, and what topological schemes gain on the same slices.

    The stack has `slices`, of which a stop left some `unreached`.
    """
    text = _tables(means)
    if left_out := slices - means.count:
        why = f", {unreached:,} of them by the stop" if unreached else ""
        text += f"\nThe means leave out {left_out:,} of the {slices:,} slices{why}."
    return text


def _tables(means: Means) -> str:
    if means.stopped:  # a baseline that was cut short is no fair rival
        cut = f"The time limit cut {means.stopped:,} of the searches short, so there is no verdict."
        return f"{_methods(means)}\n\n{wrapped([cut])}"
    unproved = int(means.unproved.max())
    proof = f"only the best found on up to {unproved:,} slices"
    sentence = f"Scheduled is {proof if unproved else 'the proved optimum on every slice'}."
    return "\n\n".join([_methods(means), _leads(means), sentence])


def _methods(means: Means) -> str:
    asked, scores = means.first, means.scores
    rows = [["SNR (dB)", *LABELS.values()]]
    for at, snr in enumerate(asked.snr_db):
        marked = zip(scores.value[:, at], means.misses[:, at], strict=True)
        rows.append([f"{snr:g}", *(rate_text(mean) + ("*" if n else "") for mean, n in marked)])
        if means.count > 1:
            rows.append(["", *(f"±{rate_text(margin)}" for margin in scores.margin[:, at])])
    floor = f", with at least {asked.min_rate:g} for every user" if asked.min_rate else ""
    over = (
        f"mean of {means.count:,} slices, ± its 95 % interval" if means.count > 1 else "one slice"
    )
    lines = [f"{QUANTITIES[asked.objective]} in bit/s/Hz{floor}: {over}", aligned(rows)]
    return "\n".join(lines + (["* misses the floor on some slices"] if means.misses.any() else []))


def _leads(means: Means) -> str:
    rows = [["SNR (dB)", "Topological", "Better on", "Best", "Better on"]]
    for at, snr in enumerate(means.first.snr_db):
        cells = [f"{snr:g}"]
        for name in ("topological", "best"):
            cells += [_lead(means, name, at), f"{means.wins[_ROWS[name], at]:,} of {means.count:,}"]
        rows.append(cells)
    return f"Against power control on the same slices\n{aligned(rows)}"


def _lead(means: Means, name: str, at: int) -> str:
    if means.misses[[_ROWS[name], _ROWS[RIVAL]], at].any():
        return "*"
    percent = 100 / means.scores.value[_ROWS[RIVAL], at]
    lead, margin = (
        percent * each[_ROWS[name], at] for each in (means.lead.value, means.lead.margin)
    )
    return f"{lead:+.1f} %" if math.isnan(margin) else f"{lead:+.1f} ± {margin:.1f} %"
