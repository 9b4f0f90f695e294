"""A checked proof in the formats of other people's checkers."""

from collections.abc import Iterator

import numpy as np

from topocli.network.model import Network
from topocli.proof.text import Line, parsed, sections


def exported(network: Network, text: str) -> dict[str, str]:
    """File endings and contents: DIMACS and DRAT for a refutation, an LP for inequalities.

    A second claim of the same kind gets endings such as `.2.cnf`.
    """
    files: dict[str, str] = {}
    for number, section in enumerate(sections(text), 1):
        claim, *lines = parsed(section)
        if not lines or lines[-1].word in ("drop", "union"):
            made = {".lp": "\n".join(_linear_program(network, claim, lines)) + "\n"}
        else:
            made = dict(zip((".cnf", ".drat"), _dimacs_and_drat(claim, lines), strict=True))
        for ending, content in made.items():
            files[f".{number}{ending}" if ending in files else ending] = content
    return files


def _dimacs_and_drat(claim: Line, lines: list[Line]) -> tuple[str, str]:
    premises, steps = (
        [" ".join(map(str, [*line.groups[0], 0])) for line in lines if line.word == word]
        for word in ("premise", "step")
    )
    statements = [line for line in lines if line.word in ("span", "sent", "shared")]
    cnf = [
        f"c The premises of the claim: {_written(claim)}",
        *(["c Each stream counts as a user of its own"] if lines[0].word == "split" else []),
        *(f"c {i} is {_written(line)}" for i, line in enumerate(statements, 1)),
        f"p cnf {len(statements)} {len(premises)}",
        *premises,
    ]
    return "\n".join(cnf) + "\n", "\n".join(steps or ["0"]) + "\n"


def _linear_program(network: Network, claim: Line, lines: list[Line]) -> Iterator[str]:
    """Its minimum is at least 1 / ceiling, or for a claim about a rank, above that rank less 1.

    For a region the streams are variables whose weighted sum is the bound, and it is at least 1.
    """
    names: dict[frozenset[int], str] = {}
    able = [set((row.nonzero()[0] + 1).tolist()) for row in network.links & network.sharing.T]
    streams = {"rank": network.streams.tolist(), "region": claim.groups[0]}.get(
        claim.word, [1] * network.users
    )

    def sum_of(plus: list[frozenset[int]], minus: list[frozenset[int]]) -> str:
        terms = {users: plus.count(users) - minus.count(users) for users in plus + minus}
        return " ".join(
            f"{n:+} {names.setdefault(users, f'h{len(names)}')}" for users, n in terms.items()
        )

    yield from (f"\\ The inequalities of the claim: {_written(claim)}", "Minimize", " r")
    yield "Subject To"
    for line in lines:
        a, b = frozenset(line.groups[1]), frozenset(line.groups[2])
        yield f"\\ {_written(line)}"
        if line.word == "union":
            yield f" {sum_of([a, b], [a | b, a & b])} >= 0"
            continue
        reaching = np.asarray(network.links[[k - 1 for k in a]].all(axis=0))
        sent = [f"-1 x{k}_{j}" for k in sorted(a - b) for j in able[k - 1] if reaching[j - 1]]
        yield f" {sum_of([a], [a & b])} {' '.join(sent)} >= 0"
    for k, count in enumerate(streams, 1):
        yield f" {' + '.join(f'x{k}_{j}' for j in sorted(able[k - 1]))} - d{k} = 0"
        if claim.word != "region" or not count:
            yield f" d{k} = {count}"
    if claim.word == "region":
        yield f" {' '.join(f'+{w} d{k}' for k, w in enumerate(streams, 1))} = {claim.groups[1][0]}"
    for users, name in names.items():
        yield f" r - {name} >= 0"
        if len(users) < 2:
            yield f" {name}{''.join(f' - d{k}' for k in users)} = 0"
    yield "End"


def _written(line: Line) -> str:
    return f"{line.word} {' : '.join(' '.join(map(str, group)) for group in line.groups)}"
