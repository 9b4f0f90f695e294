"""A comparison in words: its tables, its verdict and the plan to run. Users count from 1."""

import textwrap
from collections.abc import Callable, Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from topocli.core.phrases import first_few
from topocli.network.channel import Gains
from topocli.output.text.columns import aligned
from topocli.questions.rates.answer import AS_GOOD, LABELS, Comparison, PlanPart, parts_of

QUANTITIES = {"sum": "Sum rate", "fair": "Geometric mean rate", "worst": "Worst user's rate"}

_MOST_MESSAGES = 12  # that are spelled out
_MOST_ENTRIES = 100  # pairs of a part and a user, in a plan that is printed
_WIDTH = 80
_SHORT_HEADINGS = {"SNR (dB)": "dB", "Power control": "Power"}


class _Finding(NamedTuple):
    """What is said of one SNR. Neighbouring SNRs with the same words share a sentence."""

    words: str  # with {} for the number
    number: float = 0


def comparison_text(result: Comparison) -> str:
    """Return the two tables and the verdict."""
    rules = [_silence, _optimality]
    if not result.stopped:  # a baseline that was cut short is no fair rival
        rules = [_standing, _addition, *rules]
    sentences = [line for rule in rules for line in _over_snrs(result, rule)]
    if result.stopped:
        sentences.append("Stopped early: these are the best so far, so there is no verdict.")
    return "\n\n".join([_methods(result), _schemes(result), wrapped(sentences)])


def wrapped(sentences: list[str]) -> str:
    """Put each sentence on a new line, and indent it where it runs over."""
    return "\n".join(textwrap.fill(each, _WIDTH, subsequent_indent="  ") for each in sentences)


def table_title(objective: str, floor: float) -> str:
    """Return the words above a table of each method's score."""
    condition = f", with at least {floor:g} for every user" if floor else ""
    return f"{QUANTITIES[objective]} in bit/s/Hz{condition}"


def _methods(result: Comparison) -> str:
    rows = [["SNR (dB)", *LABELS.values()]]
    for at, snr in enumerate(result.snr_db):
        marks = {name: "" if result.meets_floor[name][at] else "*" for name in LABELS}
        rows.append([f"{snr:g}", *(rate_text(result.scores[n][at]) + marks[n] for n in LABELS)])
    if max(map(len, aligned(rows).splitlines())) > _WIDTH:
        rows[0] = [_SHORT_HEADINGS.get(heading, heading) for heading in rows[0]]
    lines = [table_title(result.objective, result.min_rate), aligned(rows)]
    if not all(map(all, result.meets_floor.values())):
        lines.append("* misses the floor")
    return "\n".join(lines)


def _schemes(result: Comparison) -> str:
    heads = ["Threshold", "Cross links", "Rank", "Shared", "Worst rate", "Matched schedule"]
    rows = [["SNR (dB)", *heads]]
    for at, matched in enumerate(result.matched_sum_rate):
        schedule = "none found" if matched is None else rate_text(matched)
        rows.append(
            [
                f"{result.snr_db[at]:g}",
                f"{result.threshold[at]!r}".removesuffix(".0"),
                str(result.cross_links[at]),
                str(result.rank[at]),
                str(len(result.shared[at])) if any(result.shared) else "",
                rate_text(result.worst_rate["topological"][at]),
                schedule if result.objective == "sum" else "",
            ]
        )
    title = "The topological scheme"
    if result.objective == "sum":
        title += ", and the sum rate of a schedule with the same worst rate"
    return f"{title}\n{aligned(rows)}"


def _standing(result: Comparison, at: int) -> _Finding | None:
    if not result.meets_floor["topological"][at]:
        return _Finding("the topological scheme misses the floor")
    if not result.meets_floor["power_control"][at]:
        return _Finding("the topological scheme is better: power control misses the floor")
    lead = result.scores["topological"][at] / result.scores["power_control"][at] - 1
    percent = round(100 * abs(lead))
    if lead > AS_GOOD:
        return _Finding("the topological scheme is better: {} % above power control", percent)
    if lead < -AS_GOOD:
        return _Finding("the topological scheme is {} % below power control", percent)
    return _Finding("power control is as good as the topological scheme")


def _addition(result: Comparison, at: int) -> _Finding | None:
    added = result.schemes_add[at]
    if added is None:
        return _Finding("only a plan with topological schemes was found to meet the floor")
    if added < AS_GOOD / 10:
        amount = "under 0.1 %" if added else "nothing"
        return _Finding(f"topological schemes add {amount} to the best plan")
    return _Finding("topological schemes add {} % to the best plan", round(100 * added, 1))


def _silence(result: Comparison, at: int) -> _Finding | None:
    rates = result.user_rates["best"][at]
    words = f"the best plan leaves {{}} of the {len(rates)} users silent"
    return _Finding(words, rates.count(0)) if 0 in rates else None


def _optimality(result: Comparison, at: int) -> _Finding | None:
    proved = result.scheduled_optimal[at]
    return _Finding(f"Scheduled is {'the proved optimum' if proved else 'the best found'}")


def _over_snrs(
    result: Comparison, rule: Callable[[Comparison, int], _Finding | None]
) -> Iterator[str]:
    """Yield one sentence for each run of SNRs with the same finding."""
    rising = np.argsort(result.snr_db).tolist()
    findings = {at: rule(result, at) or _Finding("") for at in rising}
    for words, group in groupby(rising, lambda at: findings[at].words):
        run = list(group)
        if words:
            snrs = _span([result.snr_db[at] for at in run])
            numbers = _span([findings[at].number for at in run])
            yield f"At {snrs} dB, {words.format(numbers)}."


def remarks(result: Comparison, gains: Gains) -> list[str]:
    """Return advice and details for the highest SNR, which comes last."""
    lines = []
    top = result.snr_db[-1]
    if 0 in result.user_rates["best"][-1]:
        lines.append("To serve everyone, give --objective fair or a --min-rate.")
    if 1 < result.thresholds_tried < result.thresholds_distinct:
        distinct = f"{result.thresholds_distinct:,} distinct thresholds"
        lines.append(f"Tried {result.thresholds_tried} of the {distinct}.")
    if result.shared[-1]:
        pairs = [f"{i + 1} to transmitter {j + 1}" for j, i in result.shared[-1]]
        listed = first_few(pairs, _MOST_MESSAGES)
        lines.append(f"At {top:g} dB, the topological scheme shares message {listed}.")
    direct = gains.power.diagonal() if len(gains.power) == gains.power.shape[1] else gains.power
    strongest = top + 10 * np.log10(direct.max())
    if strongest < 0:
        lines.append(
            f"Even the best direct link arrives {-strongest:.0f} dB below the noise. The SNR is "
            "transmit power over noise: 20 dBm over -95 dBm is --snr-db 115."
        )
    return lines


def plan_text(result: Comparison) -> str:
    """Return what to run at the highest SNR, or only its size if it is long."""
    best = result.best_plans[-1]
    title = f"The best plan at {result.snr_db[-1]:g} dB"
    if sum(len(part.served) for part in best.parts) > _MOST_ENTRIES:
        count = f"{len(best.parts)} parts" if len(best.parts) > 1 else "one part"
        return f"{title} has {count}; --out saves it."
    lines = [f"{title} (J>K@X: transmitter J sends to user K at X times P)"]
    for part in parts_of(best):
        kind = "slot" if part["rank"] == 1 else f"rank {part['rank']}"
        head = f"{100 * part['time']:7.3g} %  {kind:7} "
        lines.append(
            textwrap.fill(
                " ".join(_links(part)),
                _WIDTH,
                initial_indent=head,
                subsequent_indent=" " * len(head),
            )
        )
    return "\n".join(lines)


def _links(part: PlanPart) -> Iterator[str]:
    for user, (sender, power) in enumerate(zip(part["sender"], part["power"], strict=True), 1):
        if sender >= 0:
            yield f"{sender + 1}>{user}@{power:.2g}".removesuffix("@1")


def rate_text(rate: float) -> str:
    """Write a rate with two decimals, or with more if it is small."""
    if rate >= 1 or not rate:
        return f"{rate:.2f}"
    return f"{rate:.3f}" if rate >= 0.01 else f"{rate:.0e}"


def _span(numbers: list[float]) -> str:
    least = f"{min(numbers):g}"
    most = f"{max(numbers):g}"
    return least if least == most else f"{least} to {most}"
