"""Edge lists with a header or keywords of their own: DIMACS, KONECT and TOSSIM."""

import re
from itertools import dropwhile

from topocli.core.errors import InputError, Option, shown
from topocli.reading.formats.cells import EDGE_COLUMNS, CellRow, is_number, numbers, whole
from topocli.reading.formats.content import EdgeList
from topocli.reading.formats.direction import both_ways
from topocli.reading.formats.edge_lists import counted, edges_of
from topocli.reading.formats.input_file import InputFile

DIMACS_OPENING = r"p[ \t]+[a-z]+[ \t]+([0-9]{1,15})[ \t]+([0-9]{1,15})[ \t]*$"
KONECT_OPENING = r"%[ \t]*(a?sym|bip)[ \t]+(\w*weighted|positive|\w*signed|dynamic)[ \t]*$"

_KONECT_COUNTS = re.compile(r"([0-9]{1,15})\s+([0-9]{1,15})\s+([0-9]{1,15})")
_KONECT_COLUMNS = 4  # two users, a weight and a time
_GAIN_LINE = re.compile(r'^ *"?gain(?:["\t ,;|]+[-+]?\d[\w.+-]*){3}', re.MULTILINE)
_TOSSIM_HEAD = 2000  # characters in which two such lines must stand


def read_dimacs(file: InputFile) -> EdgeList:
    """Read a graph with a `p edge` line for its size, and an `e` or `a` line for each edge."""
    rows = []
    counts: list[int] = []
    count_line = 0
    for number, text in file.lines:
        kind, *cells = text.lower().split() or ["c"]
        problem = re.match(DIMACS_OPENING, text.strip().lower())
        if kind in ("e", "a") and len(cells) in (2, EDGE_COLUMNS):
            rows.append(CellRow(number, cells))
        elif problem and not counts:
            counts = [int(count) for count in problem.groups()]
            count_line = number
        elif not kind.startswith("c"):
            raise InputError(f"line {number} is {shown(text)}; write edges as `e 2 13`")
    if not counts:
        raise InputError("has its `p edge` line inside a comment; move it out")
    if counts[1] != len(rows):
        took = f"line {count_line} announces {counts[1]} edges; took the {len(rows)} listed"
        file.note(took, topic="count of edges")
    file.remarks += tuple(re.findall(r"(?m)^c[ \t]+(.*)", file.text))
    return counted(edges_of(numbers(rows)) if rows else EdgeList([]), counts, count_line)


def read_konect(file: InputFile) -> EdgeList:
    """Read the edges under `% sym unweighted` or its kin, and perhaps `% edges nodes nodes`."""
    kinds = re.findall(rf"(?im)^[ \t]*{KONECT_OPENING}", file.text.lower())
    direction, weights = kinds[0]
    if weights == "dynamic":
        raise InputError("is a KONECT file of edges that come and go; list those of one moment")
    if direction == "bip" and not file.options.format:
        raise InputError(
            "is a bipartite KONECT file, whose two columns count different things; if these are "
            "transmitters and receivers, set ",
            Option("format"),
            " to edges",
        )
    for line, cells in file.rows:
        if not 2 <= len(cells) <= _KONECT_COLUMNS:
            raise InputError(f"line {line} is no edge; give two users, and at most a weight")
    width = 2 if weights in ("unweighted", "positive") else EDGE_COLUMNS
    edges = edges_of(numbers([CellRow(line, cells[:width]) for line, cells in file.rows]))
    counts = next(filter(None, map(_KONECT_COUNTS.fullmatch, file.remarks)), None)
    if counts:
        listed, *nodes = map(int, counts.groups())
        edges = counted(edges, [max(nodes), listed], file.first_line + 1)
    if direction == "sym":
        file.note("its undirected edges go both ways")
        return both_ways(edges)
    return edges._replace(states_direction=True)


def is_tossim(file: InputFile) -> bool:
    """Return whether the text opens with TOSSIM's lines of `gain source target dB`."""
    return len(_GAIN_LINE.findall(file.text[:_TOSSIM_HEAD])) > 1


def read_tossim(file: InputFile) -> EdgeList:
    """Read `gain a b dB` for each link, and `noise a floor variance` for each node."""
    rows = list(dropwhile(lambda row: sum(map(is_number, row.cells)) < 2, file.rows))
    for line, cells in rows:
        if cells[0] not in ("gain", "noise") or len(cells) != 4:
            raise InputError(
                f"line {line} is {shown(' '.join(cells))}; TOSSIM writes `gain 0 1 -81.5`"
            )
    gains = [CellRow(line, cells[1:]) for line, cells in rows if cells[0] == "gain"]
    edges = edges_of(numbers(gains))
    nodes = [cells[1] for _, cells in rows if cells[0] == "noise"]
    if nodes:
        file.note("its noise lines name the nodes; their noise floors are not used")
    names_all = set(map(whole, nodes)) >= {whole(end) for pair in edges.ends for end in pair}
    return edges._replace(unit="db", nodes=nodes if names_all else ())
