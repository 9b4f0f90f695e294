"""A comparison in words: its tables, its verdict and the plan to run. Users count from 1."""

import textwrap
from collections.abc import Callable, Iterator
from itertools import groupby

import numpy as np

from topocli.network.channel import Gains
from topocli.output.text.columns import aligned
from topocli.questions.rates.result import AS_GOOD, LABELS, Comparison, PlanPart

QUANTITIES = {"sum": "Sum rate", "fair": "Geometric mean rate", "worst": "Worst user's rate"}

_MOST_MESSAGES = 12  # that are spelled out
_MOST_ENTRIES = 100  # pairs of a part and a user, in a plan that is printed
_WIDTH = 80

Sentence = tuple[str, float]  # with {} for the number, which may differ from one SNR to the next


def summary(result: Comparison) -> str:
    """The two tables and the verdict."""
    rules = [_silence, _optimality]
    if not result.stopped:  # a baseline that was cut short is no fair rival
        rules = [_standing, _addition, *rules]
    sentences = [line for rule in rules for line in _over_snrs(result, rule)]
    if result.stopped:
        sentences.append("Stopped early: these are the best so far, so there is no verdict.")
    return "\n\n".join([_methods(result), _schemes(result), wrapped(sentences)])


def wrapped(sentences: list[str]) -> str:
    """Sentences as text for a terminal: each on a new line, and indented where it runs over."""
    return "\n".join(textwrap.fill(each, _WIDTH, subsequent_indent="  ") for each in sentences)


def _methods(result: Comparison) -> str:
    rows = [["SNR (dB)", *LABELS.values()]]
    for at, snr in enumerate(result.snr_db):
        marks = {name: "" if result.meets_floor[name][at] else "*" for name in LABELS}
        rows.append([f"{snr:g}", *(rate_text(result.scores[n][at]) + marks[n] for n in LABELS)])
    if max(map(len, aligned(rows).splitlines())) > _WIDTH:
        rows[0][0], rows[0][-2] = "dB", "Power"
    floor = f", with at least {result.min_rate:g} for every user" if result.min_rate else ""
    lines = [f"{QUANTITIES[result.objective]} in bit/s/Hz{floor}", aligned(rows)]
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


def _standing(result: Comparison, at: int) -> Sentence | None:
    ours, theirs = (result.meets_floor[name][at] for name in ("topological", "power_control"))
    if not ours:
        return "the topological scheme misses the floor", 0
    if not theirs:
        return "the topological scheme is better: power control misses the floor", 0
    lead = result.scores["topological"][at] / result.scores["power_control"][at] - 1
    if lead > AS_GOOD:
        return "the topological scheme is better: {} % above power control", round(100 * lead)
    if lead < -AS_GOOD:
        return "the topological scheme is {} % below power control", round(-100 * lead)
    return "power control is as good as the topological scheme", 0


def _addition(result: Comparison, at: int) -> Sentence | None:
    if (added := result.schemes_add[at]) is None:
        return "only a plan with topological schemes was found to meet the floor", 0
    if added < AS_GOOD / 10:
        return (
            f"topological schemes add {'under 0.1 %' if added else 'nothing'} to the best plan",
            0,
        )
    return "topological schemes add {} % to the best plan", round(100 * added, 1)


def _silence(result: Comparison, at: int) -> Sentence | None:
    rates = result.user_rates["best"][at]
    words = f"the best plan leaves {{}} of the {len(rates)} users silent"
    return (words, rates.count(0)) if 0 in rates else None


def _optimality(result: Comparison, at: int) -> Sentence | None:
    proved = result.scheduled_optimal[at]
    return f"Scheduled is {'the proved optimum' if proved else 'the best found'}", 0


def _over_snrs(
    result: Comparison, rule: Callable[[Comparison, int], Sentence | None]
) -> Iterator[str]:
    """One sentence for each run of SNRs with the same outcome."""
    said = [(result.snr_db[at], rule(result, at)) for at in np.argsort(result.snr_db).tolist()]
    for words, group in groupby(said, lambda each: each[1] and each[1][0]):
        run = [(snr, sentence[1]) for snr, sentence in group if sentence]
        if words:
            snrs, numbers = map(_span, zip(*run, strict=True))
            yield f"At {snrs} dB, {words.format(numbers)}."


def remarks(result: Comparison, gains: Gains) -> list[str]:
    """For the highest SNR, which comes last."""
    lines, top = [], result.snr_db[-1]
    if 0 in result.user_rates["best"][-1]:
        lines.append("To serve everyone, give --objective fair or a --min-rate.")
    if 1 < result.thresholds_tried < result.thresholds_distinct:
        tried, distinct = result.thresholds_tried, result.thresholds_distinct
        lines.append(f"Tried {tried} of the {distinct:,} distinct thresholds.")
    if pairs := [f"{i + 1} to transmitter {j + 1}" for j, i in result.shared[-1]]:
        listed = ", ".join(pairs[:_MOST_MESSAGES]) + (", ..." if pairs[_MOST_MESSAGES:] else "")
        lines.append(f"At {top:g} dB, the topological scheme shares message {listed}.")
    direct = gains.power.diagonal() if len(gains.power) == gains.power.shape[1] else gains.power
    if (strongest := top + 10 * np.log10(direct.max())) < 0:
        lines.append(
            f"Even the best direct link arrives {-strongest:.0f} dB below the noise. The SNR is "
            "transmit power over noise: 20 dBm over -95 dBm is --snr-db 115."
        )
    return lines


def plan(result: Comparison) -> str:
    """What to run at the highest SNR."""
    parts, title = result.plan[-1], f"The best plan at {result.snr_db[-1]:g} dB"
    if sum(np.count_nonzero(part["power"]) for part in parts) > _MOST_ENTRIES:
        count = f"{len(parts)} parts" if len(parts) > 1 else "one part"
        return f"{title} has {count}; --out saves it."
    lines = [f"{title} (J>K@X: transmitter J sends to user K at X times P)"]
    for part in parts:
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
    """With more decimals if it is small."""
    return (
        f"{rate:.2f}" if rate >= 1 or not rate else f"{rate:.3f}" if rate >= 0.01 else f"{rate:.0e}"
    )


def _span(numbers: tuple[float, ...]) -> str:
    return " to ".join(dict.fromkeys(f"{each:g}" for each in (min(numbers), max(numbers))))
