"""A solution in plain words. Users and transmitters count from 1."""

import textwrap

from topocli.algorithms.advice import why_failed
from topocli.output.text.reasons import reasons
from topocli.questions.answer import Outcome
from topocli.questions.question import Request
from topocli.questions.scheme_answer import Solution

_WIDTH = 100
_MARGIN = 9  # holds the longest label


def solution_lines(solution: Solution, request: Request) -> list[str]:
    """Return all that was found about the network, except the scheme itself."""
    account = solution.account()
    lines = [*account.preface, ""] if account.preface else []
    if not solution.standing.found:
        status = [solution.status, *_remedy_flags(solution, request)]
        return lines + _labelled({"Rank": ["none was found"], "Status": status})
    counts = solution.network.streams
    is_equal = (counts == counts[0]).all()
    per_user = "per user" if is_equal else "per user on average"
    fields = {
        "Streams": [f"{counts[0]} per user" if is_equal else f"{counts.sum()} in all"],
        "Rank": [str(solution.rank)],
        "DoF": [f"{solution.dof} {per_user} ({float(solution.dof):.4f})"],
        **account.values,
        "Status": [solution.status, account.remark, *solution.faults, *_advice(solution, request)],
        **account.choices,
        "Why": reasons(solution, account),
    }
    return lines + _labelled(fields)


def more_search(larger_budget: int, request: Request) -> list[str]:
    """Say why a gap may be left and how to search on, or nothing if that would not help."""
    if request.context.interrupted():
        return ["The search was stopped; this is the best that it had found."]
    if not larger_budget:
        return []
    longer = "a longer --time-limit, or " if request.time_limit else ""
    return [f"For more search, give {longer}--option conflicts={larger_budget}"]


def _advice(solution: Solution, request: Request) -> list[str]:
    outcome = solution.standing.outcome
    if outcome is not Outcome.UNVERIFIED:
        has_gap = outcome is Outcome.OPEN or not solution.optimal
        return more_search(solution.effort.larger_budget if has_gap else 0, request)
    advice = [
        f"That does not rule rank {solution.rank} out: --algorithm exact can usually settle "
        "at once whether a scheme has it."
    ]
    if solution.effort.accepted:
        name = request.method.name
        advice.append(f"With --accept verified, {name} accepts a rank only if its scheme works.")
    return advice


def _remedy_flags(solution: Solution, request: Request) -> list[str]:
    """Return the flags that would help a failed search, each with the value that it has now."""
    method = request.method
    settings = []
    for remedy in why_failed(method.name, solution.effort.status).remedies:
        if not remedy.is_option:
            settings.append(f"--tolerance {method.tolerance:g}")
        elif remedy.setting in method.options:
            settings.append(f"--option {remedy.setting}={method.options[remedy.setting]}")
    return [f"This search had {' and '.join(settings)}."] if settings else []


def _labelled(fields: dict[str, list[str]]) -> list[str]:
    """Return each field's paragraphs, wrapped beside its name."""
    lines = []
    for name, paragraphs in fields.items():
        label = f"{name}:"
        for paragraph in paragraphs:
            indent = _MARGIN + len("- ") if paragraph.startswith("- ") else _MARGIN
            lines += textwrap.wrap(
                paragraph,
                _WIDTH,
                initial_indent=label.ljust(_MARGIN),
                subsequent_indent=" " * indent,
                break_on_hyphens=False,  # a flag stays whole
            )
            label = ""
    return lines
