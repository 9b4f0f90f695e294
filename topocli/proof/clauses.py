"""A refutation: premises that are rules, then steps by unit propagation, to the empty clause."""

from collections.abc import Iterable

from topocli.proof.rules import Sent, Shared, Span, Statement, Supposition
from topocli.proof.setting import Setting
from topocli.proof.text import FalseProof, Pace, ProofLine

_MOST_SUPPOSED = 4  # no rule needs more statements to be true, and more would be slow to try
# What counts as one step of checking:
_PAIRS_PER_STEP = 64  # bits of a set of shared messages
_TRIALS_PER_STEP = 16  # comparisons of a transmitter's reach with a statement


def refute(setting: Setting, rank: int, allowance: int | None, lines: Iterable[ProofLine]) -> None:
    """Return only if the lines show that no scheme has this rank, or by padding a smaller one.

    Statements are numbered from 1 as they come, and so are clauses. Literal −i denies statement i.
    """
    statements: dict[int, Statement] = {}
    clauses: dict[int, list[int]] = {}
    pace = Pace()
    for line in lines:
        if line.word not in ("premise", "step"):
            statements[len(statements) + 1] = _statement(setting, line)
            pairs = setting.users * setting.transmitters if line.word == "shared" else 0
            pace.charge(line, pairs // _PAIRS_PER_STEP)
            continue
        clause = line.groups[0]
        if not all(abs(literal) in statements for literal in clause):
            raise line.false("it uses a statement that has not been made")
        if line.word == "premise":
            true = [statements[-literal] for literal in clause if literal < 0]
            false = [statements[literal] for literal in clause if literal > 0]
            senders = sum(each.transmitters.bit_count() for each in true if isinstance(each, Sent))
            pace.charge(line, (1 + senders) * (2 + len(false)) // _TRIALS_PER_STEP)
            supposition = Supposition(setting, rank, allowance, true, false)
            if len(true) > _MOST_SUPPOSED or not supposition.is_absurd():
                raise line.false("it is no rule on this network")
        else:
            if not all(number in clauses for number in line.groups[1]):
                raise line.false("it cites a clause that has not been shown")
            reasons = [clauses[number] for number in line.groups[1]]
            pace.charge(line, sum(map(len, reasons)))
            if not _follows(clause, reasons):
                raise line.false("it does not follow from the clauses that it cites")
        clauses[len(clauses) + 1] = clause
    if clauses.get(len(clauses)) != []:
        raise FalseProof("the proof stops before it reaches a contradiction")


def _follows(clause: list[int], reasons: list[list[int]]) -> bool:
    """With the clause false, each reason must force one literal, until one has none left."""
    false = set(clause)
    for reason in reasons:
        left = set(reason) - false
        if len(left) != 1:
            return not left
        false.add(-left.pop())
    return False


def _statement(setting: Setting, line: ProofLine) -> Statement:
    head = line.groups[0]
    if line.word == "span":
        return Span(line.subset(1, setting.users), head[0])
    if line.word == "shared":
        return Shared(line.subset(1, setting.users * setting.transmitters), head[0])
    if line.word == "sent" and 1 <= head[0] <= setting.users:
        return Sent(head[0] - 1, line.subset(1, setting.transmitters), head[1])
    raise line.false("a statement about this network, a premise or a step is needed here")
