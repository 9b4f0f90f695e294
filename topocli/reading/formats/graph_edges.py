"""The nodes and edges of any graph file that says which of its edges are directed."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from topocli.core.errors import InputError
from topocli.reading.formats.content import EdgeList
from topocli.reading.formats.edge_weights import with_attributes
from topocli.reading.formats.input_file import InputFile


class GraphEdge(NamedTuple):
    """One edge of a graph file, with its ends as the file names them."""

    source: Any
    target: Any
    attributes: Mapping[str, Any]
    is_directed: bool = True


def graph_edges(file: InputFile, nodes: Iterable[Any], edges: list[GraphEdge]) -> EdgeList:
    """Return a graph's edges, with the attribute that holds their weights if there is one."""
    undirected = [edge for edge in edges if not edge.is_directed]
    if undirected:
        file.note("its undirected edges go both ways")
    edges = [edge for edge in edges if edge.is_directed] + undirected
    edges += [GraphEdge(edge.target, edge.source, edge.attributes) for edge in undirected]
    ends = [(str(edge.source), str(edge.target)) for edge in edges]
    names = [*map(str, nodes), *(end for pair in ends for end in pair)]
    if not names:
        raise InputError("holds a graph without nodes; give one node for each user")
    listed = EdgeList(ends, nodes=list(dict.fromkeys(names)), states_direction=True)
    return with_attributes(listed, [edge.attributes for edge in edges], file)


def labelled_edges(file: InputFile, labels: Mapping[Any, Any], edges: list[GraphEdge]) -> EdgeList:
    """Return a graph's edges, whose nodes go by their labels if these tell them apart."""
    ends = [end for edge in edges for end in (edge.source, edge.target)]
    labels = dict(labels) | {end: None for end in ends if end not in labels}
    if None in labels.values() or len(set(map(str, labels.values()))) < len(labels):
        return graph_edges(file, labels, edges)
    named = [e._replace(source=labels[e.source], target=labels[e.target]) for e in edges]
    return graph_edges(file, labels.values(), named)


def networkx_edges(file: InputFile, graph: Any) -> EdgeList:
    """Return the edges of a graph that networkx has parsed."""
    labels = {node: data.get("label", data.get("name")) for node, data in graph.nodes(data=True)}
    edges = [GraphEdge(a, b, data, graph.is_directed()) for a, b, data in graph.edges(data=True)]
    return labelled_edges(file, labels, edges)
