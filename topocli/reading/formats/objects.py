"""JSON, and Python's dictionaries: named matrices, node-link graphs, and neighbours by node."""

import ast
import json
import re
from collections.abc import Iterator
from typing import Any

from topocli.core import limits
from topocli.core.errors import InputError, shown
from topocli.reading.formats import edges
from topocli.reading.formats.cells import CellRow, numbers
from topocli.reading.formats.content import Content, EdgeList
from topocli.reading.formats.graphs import Link, graph_edges
from topocli.reading.formats.source import InputFile
from topocli.reading.formats.tables import parse_rows, with_gaps
from topocli.storage.foreign import reading_as

_KEY = r"""(?:"(?:\\.|[^"\\])*+"|'[^']*'|\d+|\([^()]*\))"""
_START = re.compile(rf"""\s*(?:\w+ *= *)?(\{{\s*{_KEY}\s*:|\[\s*(?:\[\s*)?[{{"'])""")
_NUMPY_SCALAR = re.compile(r"\bnp\.\w+\(([^()]*)\)")
_COUNTS = ("users", "n", "K", "num_nodes", "nodes")
_SOURCE_KEYS, _TARGET_KEYS = ("source", "from", "tx", "src"), ("target", "to", "rx", "dst")


def is_object(source: InputFile) -> bool:
    """Whether the text looks like JSON or a Python dictionary, and not a bare matrix."""
    return bool(_START.match(_uncommented(source))) or (
        source.suffix == ".json" and "null" in source.text
    )


def read_object(source: InputFile) -> Content:
    """The matrix or graph in JSON, in JSON lines or in a Python constant. Nothing is run."""
    source.check_nesting()
    text = _uncommented(source)
    start = _START.match(text)
    text = text[start.start(1) if start else 0 :]
    with reading_as("JSON file"):
        try:
            value = json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg == "Extra data" and error.lineno > 1:  # a record on each line
                return _content([json.loads(x) for x in text.split("\n") if x.strip()], source)
            limits.CONFIG_BYTES.check(len(text), f"is no JSON ({error}); bytes as Python")
            try:
                value = ast.literal_eval(
                    _NUMPY_SCALAR.sub(r"\1", text)
                )  # constants only: nothing is called
            except (SyntaxError, ValueError):
                raise error from None
        return _content(value, source)


def _uncommented(source: InputFile) -> str:
    return re.sub(r"(?m)^[ \t]*+(?://|#).*", "", source.text)


def _content(value: Any, source: InputFile) -> Content:
    if isinstance(value, list):
        return _listed("", value, {}, source)
    if rows := _data_frame(value):
        return parse_rows(_rows(rows), source)
    graph = value.get("elements", value.get("graph") if "nodes" not in value else None)
    if isinstance(graph, dict):  # as Cytoscape and JSON Graph wrap it
        value = {key: item for key, item in value.items() if item is not graph} | graph
    if "adjacency" in value and _are_records(value.get("nodes")):
        nodes = [node["id"] for node in value["nodes"]]
        lists = zip(nodes, value["adjacency"], strict=True)
        return _graph(source, value, nodes, [(a, b["id"], b) for a, row in lists for b in row])
    found = dict(_lists_of_rows(value, ""))
    found |= {name: [] for name in ("edges", "links") if value.get(name) == []}
    if not found and all(isinstance(each, list | dict | set | tuple) for each in value.values()):
        return _neighbours(value, source)
    name = source.choose({name: (2, 2) for name in found if name != "nodes"}, outer=True)
    return _listed(name, found[name], value, source)


def _data_frame(value: dict[Any, Any]) -> list[list[Any]] | None:
    """The header and rows, where pandas names its columns: split, table, or a frame of edges."""
    if isinstance(value.get("schema"), dict) and _are_records(value.get("data")):
        index = value["schema"].get("primaryKey", [])
        columns = [field["name"] for field in value["schema"]["fields"]]
        rows = [[record.get(str(name)) for name in columns] for record in value["data"]]
        return [["" if name in index else name for name in columns], *rows]
    if {"columns", "data"} <= value.keys():
        if "index" not in value:
            return [value["columns"], *value["data"]]
        pairs = zip(value["index"], value["data"], strict=True)
        return [["", *value["columns"]], *([label, *row] for label, row in pairs)]
    columns = list(value.values())
    if _ends(value) and all(isinstance(column, list | dict) for column in columns):
        cells = [[*column.values()] if isinstance(column, dict) else column for column in columns]
        is_by_node = any(isinstance(cell, dict) for column in cells for cell in column)
        if len({*map(len, cells)}) == 1 and not is_by_node:
            return [[*value], *map(list, zip(*cells, strict=True))]
    if _are_records(columns) and all(map(_ends, columns)) and not _ends(value):
        return [[*columns[0]], *([record.get(key) for key in columns[0]] for record in columns)]
    return None


def _lists_of_rows(value: dict[Any, Any], prefix: str) -> Iterator[tuple[str, list[Any]]]:
    for key, item in value.items():
        if isinstance(item, dict):
            yield from _lists_of_rows(item, f"{prefix}{key}.")
        elif isinstance(key, str) and isinstance(item, list) and item and all(map(_is_row, item)):
            yield f"{prefix}{key}", item


def _is_row(item: Any) -> bool:
    is_digits = isinstance(item, str) and len(item) > 1 and not item.strip("01 ")
    return is_digits or isinstance(item, list | tuple | dict)


def _are_records(items: Any) -> bool:
    return isinstance(items, list) and bool(items) and all(isinstance(i, dict) for i in items)


def _listed(name: str, items: list[Any], around: dict[str, Any], source: InputFile) -> Content:
    listed = around.get("nodes")
    nodes = [
        node.get("data", node).get("id", node.get("name", i)) if isinstance(node, dict) else node
        for i, node in enumerate(listed if isinstance(listed, list) else [])
    ]
    if not items or (_are_records(items) and _ends(items[0])):
        return _graph(source, around, nodes, [_link(item, nodes) for item in items])
    if _are_records(items):  # the rows of a table, as pandas has them
        rows = [list(items[0]), *([item.get(key) for key in items[0]] for item in items)]
        return parse_rows(_rows(rows), source)
    rows_of_text = _rows([item.split() if isinstance(item, str) else item for item in items])
    if name.rpartition(".")[2].lower() in ("edges", "arcs"):
        counts = [around[key] for key in _COUNTS if type(around.get(key)) is int]
        found = edges.named_edges(rows_of_text)._replace(lines=(), nodes=[*map(str, nodes)])
        return found._replace(users=counts[0] if counts else None)
    table = numbers(with_gaps(rows_of_text, source))
    return table._replace(lines=())


def _rows(rows: list[Any]) -> list[CellRow]:
    return [CellRow(i, [str(_node(cell)) for cell in row] or [""]) for i, row in enumerate(rows, 1)]


def _node(name: Any) -> Any:
    """JSON writes a tuple as a list."""
    return tuple(name) if isinstance(name, list) else name


def _ends(record: dict[str, Any]) -> tuple[str, str] | None:
    record = record["data"] if isinstance(record.get("data"), dict) else record
    pairs = zip(_SOURCE_KEYS, _TARGET_KEYS, strict=True)
    return next((pair for pair in pairs if record.keys() >= {*pair}), None)


def _link(record: dict[str, Any], nodes: list[Any]) -> Link:
    if not (keys := _ends(record)):
        raise InputError(f"has the edge {shown(record)}; give each a source and a target")
    record = record["data"] if isinstance(record.get("data"), dict) else record
    ends = [record[key] for key in keys]
    if nodes and isinstance(nodes[0], str) and all(type(end) is int for end in ends):
        ends = [str(end) if str(end) in nodes else nodes[end] for end in ends]  # D3's positions
    return ends[0], ends[1], {key: value for key, value in record.items() if key not in keys}


def _graph(
    source: InputFile, around: dict[str, Any], nodes: list[Any], links: list[Link]
) -> EdgeList:
    nodes, links = [*map(_node, nodes)], [(_node(a), _node(b), data) for a, b, data in links]
    arcs, both_ways = (links, []) if around.get("directed", True) else ([], links)
    found = graph_edges(source, nodes, arcs, both_ways)
    if nodes and (strangers := found.nodes[len({*map(str, nodes)}) :]):
        raise InputError(f"has an edge at {shown(strangers[0])}, which is not among its nodes")
    return found._replace(states_direction="directed" in around, nodes=found.nodes if nodes else ())


def _neighbours(value: dict[Any, Any], source: InputFile) -> EdgeList:
    """`{a: [b, c]}` or `{a: {b: weight}}`, which is also how pandas writes column a, row b."""
    links: list[Link] = []
    for a, ends in value.items():
        if not isinstance(ends, dict) and len({*map(_node, ends)}) < len(ends):
            raise InputError(f"{shown(a)} lists a user twice; write a matrix as a list of its rows")
        for b, data in (ends if isinstance(ends, dict) else {_node(b): {} for b in ends}).items():
            if data is not None:
                links.append((a, b, data if isinstance(data, dict) else {"weight": data}))
    return graph_edges(source, value, links)._replace(states_direction=False)
