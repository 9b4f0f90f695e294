"""MATLAB's `digraph(s, t, weights, nodes)` and `graph(...)`, with its vectors written out."""

import re
from itertools import cycle, islice

from topocli.core import limits
from topocli.core.errors import InputError, Option, shown
from topocli.reading.formats import script_checks
from topocli.reading.formats.cells import is_number, whole
from topocli.reading.formats.content import EdgeList
from topocli.reading.formats.graph_edges import GraphEdge, graph_edges
from topocli.reading.formats.input_file import SOME_MATRIX, InputFile
from topocli.reading.formats.text_lines import TextLine

_TEXT = r"""'[^'\n]*+'|"[^"\n]*+\""""
_VALUE = rf"(?:\[[^][]*+\]|\{{[^{{}}]*+\}})'?|{_TEXT}|[\w.+-]++"
_CALL = re.compile(
    r"(?:(?P<name>\w++) *= *)?(?<![\w.])(?P<kind>(?:di)?graph) *"
    rf"\((?P<arguments>\s*(?:{_VALUE})\s*(?:,\s*(?:{_VALUE})\s*)++)\)"
)
_ASSIGNMENT = rf"(?:^|(?<=[;,]))[ \t>]*NAME *= *({_VALUE}) *(?=[;,]|$)"
_LETTER = re.compile("[a-zA-Z]")
_ITEM = re.compile(rf"{_TEXT}|[^\s,;]+")


def has_call(file: InputFile) -> bool:
    """Return whether a script builds a graph, unless another variable is asked for."""
    if not re.search(r"(?<![\w.])(di)?graph *\([^()]*,", file.code):
        return False
    calls = list(_CALL.finditer(_code(file)))
    return file.wanted in (None, *(call["name"] for call in calls))


def read_call(file: InputFile) -> EdgeList:
    """Read MATLAB's `graph(s, t)` or `digraph(s, t)`, whose vectors are written out."""
    code = _code(file)
    calls = {call["name"] or "ans": call for call in _CALL.finditer(code)}
    if not calls:
        raise InputError(
            "computes the arguments of its digraph, and files are never run; write out s and t"
        )
    name = file.choose(dict.fromkeys(calls, SOME_MATRIX))
    call = calls[name]
    script_checks.refuse_changes(name, _lines_without(call, file))
    arguments = re.findall(_VALUE, call["arguments"])
    omits_loops = arguments[-1].strip("'\"").lower() == "omitselfloops"
    if omits_loops:
        arguments.pop()
    vectors = [_vector(each, call, file) for each in arguments]
    if len(vectors) < 2 or _are_names(vectors[1]) != _are_names(vectors[0]):
        raise InputError(
            f"builds its {call['kind']} from a matrix; name that with ",
            Option("variable"),
            ", and set ",
            Option("transpose"),
            " if its rows are the transmitters",
        )
    tails, heads, *optional = vectors
    weights = optional.pop(0) if optional else []
    nodes = optional.pop(0) if optional else []
    count = max(len(tails), len(heads))
    if optional or not {len(tails), len(heads), len(weights) or 1} <= {1, count}:
        raise InputError(f"the vectors in {shown(call[0])} differ in length; make them equal")
    names = _nodes(nodes, [*tails, *heads])
    attributes = [{"weight": each} for each in weights] or [{}]
    # A single value stands for all edges.
    triples = islice(zip(cycle(tails), cycle(heads), cycle(attributes)), count)
    is_directed = call["kind"] == "digraph"
    edges = [GraphEdge(_node(a, names), _node(b, names), w, is_directed) for a, b, w in triples]
    if omits_loops:
        edges = [edge for edge in edges if edge.source != edge.target]
    return graph_edges(file, names, edges)


def _code(file: InputFile) -> str:
    """Return the script with each `...` blanked, and every line where it was."""
    return re.sub(r"\.\.\..*", "", file.code)


def _lines_without(statement: re.Match[str], file: InputFile) -> list[TextLine]:
    code = statement.string
    gap = "\n" * statement[0].count("\n")
    texts = (code[: statement.start()] + gap + code[statement.end() :]).split("\n")
    # The rows of other vectors are bare numbers, which change nothing.
    worded = (";".join(filter(_LETTER.search, text.split(";"))) for text in texts)
    return [TextLine(line.number, text) for line, text in zip(file.lines, worded, strict=True)]


def _vector(argument: str, call: re.Match[str], file: InputFile) -> list[str]:
    """Return the items of an argument, or of the one assignment to it. Names keep their quotes."""
    if argument.isidentifier():
        found = re.search(_ASSIGNMENT.replace("NAME", argument), call.string, re.MULTILINE)
        if not found or found.start() > call.start() or found[1].isidentifier():
            raise InputError(
                f"computes the {argument} of its {call['kind']}, and files are never run; "
                f"write it out, as in {argument} = [1 2 3];"
            )
        script_checks.refuse_changes(argument, _lines_without(found, file))
        argument = found[1]
    items = _ITEM.findall(argument.rstrip("'")[1:-1] if argument[0] in "[{" else argument)
    wrong = [item for item in items if item[0] not in "'\"" and not is_number(item)]
    if wrong:
        raise InputError(
            f"its {call['kind']} has the expression {shown(wrong[0])}, and files are never run; "
            "write out the numbers"
        )
    return items


def _are_names(items: list[str]) -> bool:
    return bool(items) and not is_number(items[0])


def _nodes(given: list[str], ends: list[str]) -> list[str]:
    """Return the given names, or numbers up to the given count or to the highest end."""
    if _are_names(given or ends):
        return list(dict.fromkeys(name[1:-1] for name in given or ends))
    count = max((whole(each) or 0 for each in given or ends), default=0)
    limits.USERS.check(count, "users")
    return [str(number) for number in range(1, count + 1)]


def _node(end: str, names: list[str]) -> str:
    position = whole(end) or 0
    if 0 < position <= len(names):
        return names[position - 1]
    if is_number(end) or end[1:-1] not in names:
        raise InputError(f"its digraph has no node {end}; MATLAB counts them from 1")
    return end[1:-1]
