"""A checked proof in the formats of other people's checkers."""

from collections.abc import Iterator

import numpy as np

from topocli.network.model import Network
from topocli.proof.inequalities import INEQUALITY_WORDS, cost_per_stream
from topocli.proof.setting import Setting
from topocli.proof.text import ProofLine, parsed, sections


def exported(network: Network, text: str) -> dict[str, str]:
    """Return file endings and contents: DIMACS and DRAT for a refutation, an LP for inequalities.

    A second claim of the same kind gets endings such as `.2.cnf`.
    """
    files: dict[str, str] = {}
    for number, section in enumerate(sections(text), 1):
        claim, *lines = parsed(section)
        if not lines or lines[-1].word in INEQUALITY_WORDS:
            made = {".lp": _linear_program(network, claim, lines)}
        else:
            made = {".cnf": _dimacs(claim, lines), ".drat": iter(_clauses(lines, "step") or ["0"])}
        for ending, content in made.items():
            free_ending = f".{number}{ending}" if ending in files else ending
            files[free_ending] = "\n".join(content) + "\n"
    return files


def _dimacs(claim: ProofLine, lines: list[ProofLine]) -> Iterator[str]:
    premises = _clauses(lines, "premise")
    statements = [line for line in lines if line.word in ("span", "sent", "shared")]
    yield f"c The premises of the claim: {_written(claim)}"
    if lines[0].word == "split":
        yield "c Each stream counts as a user of its own"
    for number, line in enumerate(statements, 1):
        yield f"c {number} is {_written(line)}"
    yield f"p cnf {len(statements)} {len(premises)}"
    yield from premises


def _clauses(lines: list[ProofLine], word: str) -> list[str]:
    return [" ".join(map(str, [*line.groups[0], 0])) for line in lines if line.word == word]


def _linear_program(network: Network, claim: ProofLine, lines: list[ProofLine]) -> Iterator[str]:
    """Its minimum is at least 1 / ceiling, or for a claim about a rank, above that rank less 1.

    For a region the streams are variables whose weighted sum is the bound, and it is at least 1.
    """
    program = _LpWriter(network)
    yield f"\\ The inequalities of the claim: {_written(claim)}"
    yield from ("Minimize", " r", "Subject To")
    for line in lines:
        yield f"\\ {_written(line)}"
        if line.word == "part":
            program.divide(line)
        else:
            yield program.inequality(line)
    costs = cost_per_stream(Setting(network.links, network.sharing, network.streams), lines)
    yield from program.stream_counts(claim, [cost > 0 for cost in costs])
    yield from program.dimensions()
    yield "End"


class _LpWriter:
    """Writes the rows of a linear program. Users, parts and transmitters count from 1.

    Its variables are r, an `h` for each set that is named, `d3` for the streams of user or part 3,
    and `x3_5` for those of them that transmitter 5 sends.
    """

    def __init__(self, network: Network) -> None:
        self._network = network
        self._names: dict[frozenset[int], str] = {}
        self._user = {k: k for k in range(1, network.users + 1)}
        able = network.links & network.sharing.T
        self._able = {k: set((np.flatnonzero(able[k - 1]) + 1).tolist()) for k in self._user}

    def divide(self, line: ProofLine) -> None:
        (k,), transmitters = line.groups
        new = len(self._user) + 1
        self._user[new] = self._user[k]
        self._able[new] = self._able[k].intersection(transmitters)
        self._able[k] -= self._able[new]

    def inequality(self, line: ProofLine) -> str:
        a = frozenset(line.groups[1])
        b = frozenset(line.groups[2])
        if line.word == "union":
            return f" {self._sum_of([a, b], [a | b, a & b])} >= 0"
        receivers = [self._user[k] - 1 for k in a]
        reaches_all = np.asarray(self._network.links[receivers].all(axis=0))
        sent = [
            f"-1 x{k}_{j}"
            for k in sorted(a - b)
            for j in sorted(self._able[k])
            if reaches_all[j - 1]
        ]
        return f" {self._sum_of([a], [a & b])} {' '.join(sent)} >= 0"

    def stream_counts(self, claim: ProofLine, is_counted: list[bool]) -> Iterator[str]:
        """A user that the proof does not count is silent, as in the checker's argument."""
        parts: dict[int, list[str]] = {}
        for k, user in self._user.items():
            parts.setdefault(user, []).append(f"d{k}")
            sent = " + ".join(f"x{k}_{j}" for j in sorted(self._able[k]))
            yield f" {sent} - d{k} = 0"
        if claim.word == "region":
            weights, (bound,) = claim.groups
            terms = (f"+{weights[user - 1]} d{k}" for k, user in self._user.items())
            yield f" {' '.join(terms)} = {bound}"
            counts = {user: 0 for user in parts if not weights[user - 1]}
        elif claim.word == "rank":
            counts = dict(enumerate(self._network.streams.tolist(), 1))
        else:
            counts = dict.fromkeys(parts, 1)
        for user, count in counts.items():
            yield f" {' + '.join(parts[user])} = {count if is_counted[user - 1] else 0}"

    def dimensions(self) -> Iterator[str]:
        for users, name in self._names.items():
            yield f" r - {name} >= 0"
            if len(users) < 2:
                yield f" {name}{''.join(f' - d{k}' for k in users)} = 0"

    def _sum_of(self, plus: list[frozenset[int]], minus: list[frozenset[int]]) -> str:
        terms = []
        for users in dict.fromkeys(plus + minus):
            name = self._names.setdefault(users, f"h{len(self._names)}")
            terms.append(f"{plus.count(users) - minus.count(users):+} {name}")
        return " ".join(terms)


def _written(line: ProofLine) -> str:
    groups = (" ".join(map(str, group)) for group in line.groups)
    return f"{line.word} {' : '.join(groups)}"
