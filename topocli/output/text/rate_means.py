"""The mean rates of many networks, in words."""

import math

from topocli.core.phrases import counted
from topocli.output.text.columns import aligned
from topocli.output.text.rates import rate_text, table_title, wrapped
from topocli.questions.rates.answer import LABELS
from topocli.questions.rates.means import RIVAL, ROWS, Means


def means_text(means: Means, noun: str, total: int, unreached: int) -> str:
    """Return each method's mean, and what topological schemes gain on the same networks.

    There were `total` networks or slices, as `noun` says, of which a stop left some `unreached`.
    """
    if not means.count:
        return f"No {noun} has an answer, so there are no means."
    text = f"{_methods(means, noun)}\n\n{_verdict(means, noun)}"
    if left_out := total - means.count:
        why = f", {unreached:,} of them by the stop" if unreached else ""
        text += f"\nThe means leave out {left_out:,} of the {counted(total, noun)}{why}."
    return text


def _methods(means: Means, noun: str) -> str:
    scores = means.scores.value
    margins = means.scores.margin
    rows = [["SNR (dB)", *LABELS.values()]]
    for at, snr in enumerate(means.asked.snr_db):
        marked = zip(scores[:, at], means.misses[:, at], strict=True)
        rows.append([f"{snr:g}", *(rate_text(mean) + ("*" if n else "") for mean, n in marked)])
        if means.count > 1:
            rows.append(["", *(f"±{rate_text(margin)}" for margin in margins[:, at])])
    over = f"one {noun}"
    if means.count > 1:
        over = f"mean of {counted(means.count, noun)}, ± its 95 % interval"
    goal = means.asked.goal
    lines = [f"{table_title(goal.objective, goal.floor)}: {over}", aligned(rows)]
    if means.misses.any():
        lines.append(f"* misses the floor on some {noun}s")
    return "\n".join(lines)


def _verdict(means: Means, noun: str) -> str:
    if means.stopped:  # a baseline that was cut short is no fair rival
        cut = f"The time limit cut {means.stopped:,} of the searches short, so there is no verdict."
        return wrapped([cut])
    scheduled = f"the proved optimum on every {noun}"
    if unproved := int(means.unproved.max()):
        scheduled = f"only the best found on up to {counted(unproved, noun)}"
    title = f"Against power control on the same {noun}s"
    return f"{title}\n{_leads(means)}\n\nScheduled is {scheduled}."


def _leads(means: Means) -> str:
    margins = means.lead.margin
    rows = [["SNR (dB)", "Topological", "Better on", "Best", "Better on"]]
    for at, snr in enumerate(means.asked.snr_db):
        percent = 100 / means.scores.value[ROWS[RIVAL], at]
        cells = [f"{snr:g}"]
        for row in (ROWS["topological"], ROWS["best"]):
            if means.misses[[row, ROWS[RIVAL]], at].any():
                cells.append("*")
            else:
                cells.append(_lead(percent * means.lead.value[row, at], percent * margins[row, at]))
            cells.append(f"{means.wins[row, at]:,} of {means.count:,}")
        rows.append(cells)
    return aligned(rows)


def _lead(percent: float, margin: float) -> str:
    return f"{percent:+.1f} %" if math.isnan(margin) else f"{percent:+.1f} ± {margin:.1f} %"
