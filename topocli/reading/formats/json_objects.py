"""JSON, and Python's dictionaries: named matrices, node-link graphs, and neighbours by node."""

import ast
import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from topocli.core import limits
from topocli.core.errors import InputError, shown
from topocli.reading.formats.array_stacks import array_content
from topocli.reading.formats.cells import CellRow, numbers
from topocli.reading.formats.content import Content, EdgeList, lists_table
from topocli.reading.formats.edge_lists import named_edges
from topocli.reading.formats.gaps import with_gaps
from topocli.reading.formats.graph_edges import GraphEdge, graph_edges
from topocli.reading.formats.index_coding import is_surely_lists
from topocli.reading.formats.input_file import SOME_MATRIX, InputFile, Stack
from topocli.reading.formats.tables import parse_rows
from topocli.reading.formats.text_lines import TextLine
from topocli.reading.formats.text_stacks import bracketed_stack
from topocli.reading.formats.variable_stacks import read_chosen
from topocli.storage.foreign import reading_as

_Record = dict[Any, Any]

_KEY = r"""(?:"(?:\\.|[^"\\])*+"|'[^']*'|\d+|\([^()]*\))"""
_START = re.compile(rf"""\s*(?:\w+ *= *)?(\{{\s*{_KEY}\s*:|\[\s*(?:\[\s*)?[{{"'])""")
_NUMPY_SCALAR = re.compile(r"\bnp\.\w+\(([^()]*)\)")
_COUNTS = ("users", "n", "K", "num_nodes", "nodes")
_END_KEYS = (("source", "target"), ("from", "to"), ("tx", "rx"), ("src", "dst"))
_FORM = "JSON file"


def is_object(file: InputFile) -> bool:
    """Return whether the text looks like JSON or a Python dictionary, and not a bare matrix."""
    has_null = file.suffix == ".json" and "null" in file.text
    return has_null or bool(_START.match(_uncommented(file)))


def read_object(file: InputFile) -> Content | Stack:
    """Read the matrix or graph in JSON, in JSON lines or in a Python constant. Nothing is run."""
    file.check_nesting()
    text = _uncommented(file)
    start = _START.match(text)
    with reading_as(_FORM):
        value = _parsed(text[start.start(1) :] if start else text)
    return _content(value, file)


def _uncommented(file: InputFile) -> str:
    return re.sub(r"(?m)^[ \t]*+(?://|#).*", "", file.text)


def _parsed(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if error.msg == "Extra data" and error.lineno > 1:  # a record on each line
            return [json.loads(line) for line in text.split("\n") if line.strip()]
        limits.CONFIG_BYTES.check(len(text), f"is no JSON ({error}); bytes as Python")
        try:
            return ast.literal_eval(_NUMPY_SCALAR.sub(r"\1", text))  # it calls nothing
        except (SyntaxError, ValueError):
            raise error from None


def _content(value: Any, file: InputFile) -> Content | Stack:
    with reading_as(_FORM):
        return _listed("", value, {}, file) if isinstance(value, list) else _keyed(value, file)


def _keyed(value: _Record, file: InputFile) -> Content | Stack:
    if rows := _data_frame(value):
        return parse_rows(_rows(rows), file)
    graph = value.get("elements", value.get("graph") if "nodes" not in value else None)
    if isinstance(graph, dict):  # as Cytoscape and JSON Graph wrap it
        value = {key: item for key, item in value.items() if item is not graph} | graph
    if "adjacency" in value and _are_records(value.get("nodes")):
        nodes = [node["id"] for node in value["nodes"]]
        lists = zip(nodes, value["adjacency"], strict=True)
        edges = [GraphEdge(node, other["id"], other) for node, row in lists for other in row]
        return _graph(file, value, nodes, edges)
    found = dict(_lists_of_rows(value, ""))
    found |= {name: [] for name in ("edges", "links") if value.get(name) == []}
    if not found and _is_by_node(value):
        return _neighbours(value, file)

    def read(name: str, file: InputFile) -> Content | Stack:
        with reading_as(_FORM):
            return _listed(name, found[name], value, file)

    shapes = {name: SOME_MATRIX for name in found if name != "nodes"}
    return read_chosen(file, shapes, read, outer=True)


def _is_by_node(value: _Record) -> bool:
    return all(isinstance(each, list | dict | set | tuple) for each in value.values())


def _data_frame(value: _Record) -> list[list[Any]] | None:
    """Return the header and rows where pandas names its columns: split, table, or of edges."""
    if isinstance(value.get("schema"), dict) and _are_records(value.get("data")):
        index = value["schema"].get("primaryKey", [])
        names = [field["name"] for field in value["schema"]["fields"]]
        rows = [[record.get(str(name)) for name in names] for record in value["data"]]
        return [["" if name in index else name for name in names], *rows]
    if {"columns", "data"} <= value.keys():
        if "index" not in value:
            return [value["columns"], *value["data"]]
        pairs = zip(value["index"], value["data"], strict=True)
        return [["", *value["columns"]], *([label, *row] for label, row in pairs)]
    columns = list(value.values())
    if _end_keys(value) and all(isinstance(column, list | dict) for column in columns):
        cells = [list(each.values()) if isinstance(each, dict) else each for each in columns]
        is_by_node = any(isinstance(cell, dict) for column in cells for cell in column)
        if len(set(map(len, cells))) == 1 and not is_by_node:
            return [list(value), *map(list, zip(*cells, strict=True))]
    if _are_records(columns) and all(map(_end_keys, columns)) and not _end_keys(value):
        return _records_as_rows(columns)
    return None


def _records_as_rows(records: list[_Record]) -> list[list[Any]]:
    keys = list(records[0])
    return [keys, *([record.get(key) for key in keys] for record in records)]


def _lists_of_rows(value: _Record, prefix: str) -> Iterator[tuple[str, list[Any]]]:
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


def _is_network(item: Any) -> bool:
    """Return whether an item of a list is a whole network, and not one row or edge."""
    if isinstance(item, dict):
        has_rows = any(_lists_of_rows(item, "")) or "nodes" in item
        return not _end_keys(item) and (has_rows or _is_by_node(item))
    return isinstance(item, list) and bool(item) and all(isinstance(row, list) for row in item)


def _listed(name: str, items: list[Any], around: _Record, file: InputFile) -> Content | Stack:
    listed = around.get("nodes")
    nodes = [
        _node_name(node, i) for i, node in enumerate(listed if isinstance(listed, list) else [])
    ]
    if not items or (_are_records(items) and _end_keys(items[0])):
        return _graph(file, around, nodes, [_edge(item, nodes) for item in items])
    are_edges = name.rpartition(".")[2].lower() in ("edges", "arcs")
    if not are_edges and all(map(_is_network, items)):
        return _stack(items, file)
    if _are_records(items):  # the rows of a table, as pandas has them
        return parse_rows(_rows(_records_as_rows(items)), file)
    if not are_edges and _are_lists(items, file):
        return lists_table([list(item) for item in items], file.counts_from_zero)
    rows = _rows([item.split() if isinstance(item, str) else item for item in items])
    if are_edges:
        counts = [around[key] for key in _COUNTS if type(around.get(key)) is int]
        users = counts[0] if counts else None
        edges = named_edges(rows)._replace(lines=(), nodes=list(map(str, nodes)), users=users)
        if around.get("directed") is False:
            file.remarks += ("directed: false",)
        return edges
    return numbers(with_gaps(rows, file))._replace(lines=())


def _are_lists(items: list[Any], file: InputFile) -> bool:
    if file.options.format:
        return file.options.format == "lists"
    is_uneven = len(set(map(len, items))) > 1
    return is_uneven and not file.expects_weights and is_surely_lists(str(items))


def _stack(items: list[Any], file: InputFile) -> Content | Stack:
    if _are_records(items):
        if len(items) == 1:
            return _content(items[0], file)
        return Stack(len(items), "networks", lambda n, file: _content(items[n], file))
    if len({(len(item), len(row)) for item in items for row in item}) == 1:
        return array_content(np.array(items, dtype=float), file)
    return bracketed_stack([TextLine(1, str(item)) for item in items], "networks")


def _node_name(node: Any, position: int) -> Any:
    if not isinstance(node, dict):
        return node
    return node.get("data", node).get("id", node.get("name", position))


def _rows(rows: list[Any]) -> list[CellRow]:
    return [CellRow(i, [str(_node(cell)) for cell in row] or [""]) for i, row in enumerate(rows, 1)]


def _node(name: Any) -> Any:
    """JSON writes a tuple as a list."""
    return tuple(name) if isinstance(name, list) else name


def _unwrapped(record: _Record) -> _Record:
    return record["data"] if isinstance(record.get("data"), dict) else record


def _end_keys(record: _Record) -> tuple[str, str] | None:
    keys = _unwrapped(record).keys()
    return next((pair for pair in _END_KEYS if keys >= set(pair)), None)


def _edge(record: _Record, nodes: list[Any]) -> GraphEdge:
    keys = _end_keys(record)
    if not keys:
        raise InputError(f"has the edge {shown(record)}; give each a source and a target")
    record = _unwrapped(record)
    ends = [record[key] for key in keys]
    if nodes and isinstance(nodes[0], str) and all(type(end) is int for end in ends):
        ends = [str(end) if str(end) in nodes else nodes[end] for end in ends]  # D3's positions
    return GraphEdge(ends[0], ends[1], {key: record[key] for key in record if key not in keys})


def _graph(file: InputFile, around: _Record, nodes: list[Any], edges: list[GraphEdge]) -> EdgeList:
    nodes = list(map(_node, nodes))
    is_directed = bool(around.get("directed", True))
    edges = [GraphEdge(_node(a), _node(b), data, is_directed) for a, b, data, _ in edges]
    found = graph_edges(file, nodes, edges)
    strangers = found.nodes[len(set(map(str, nodes))) :]
    if nodes and strangers:
        raise InputError(f"has an edge at {shown(strangers[0])}, which is not among its nodes")
    return found._replace(states_direction="directed" in around, nodes=found.nodes if nodes else ())


def _neighbours(value: _Record, file: InputFile) -> EdgeList:
    """Read `{a: [b, c]}` or `{a: {b: weight}}`, which is also pandas' column a and row b."""
    edges = []
    for node, others in value.items():
        if not isinstance(others, dict):
            if len(set(map(_node, others))) < len(others):
                raise InputError(
                    f"{shown(node)} lists a user twice; write a matrix as a list of its rows"
                )
            others = {_node(other): {} for other in others}
        for other, data in others.items():
            if data is not None:
                attributes = data if isinstance(data, dict) else {"weight": data}
                edges.append(GraphEdge(node, other, attributes))
    is_by_user = not any(isinstance(others, dict) and others for others in value.values())
    return graph_edges(file, value, edges)._replace(states_direction=False, is_by_user=is_by_user)
