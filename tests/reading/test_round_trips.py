"""Random networks, written by other libraries in each form that they offer, come back equal."""

import json
from functools import partial
from pathlib import Path
from typing import NamedTuple

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from network_files import harwell_boeing, opened, saved

from topocli.network.direct import ABSENT
from topocli.reading.orienting import LINKS, oriented_matrix

WORDS = [
    "Ann",
    "Max",
    "Min",
    "All",
    "Sum",
    "x",
    "y",
    "Zoë",
    "北",
    "o'Hara",
    "a.b",
    "e",
    "gain",
    "c",
]
PHRASES = ["cell 8", "cell 10", "a, b", "roof; east", "50% load", "no. #2", "A|B", "Total", "2 up"]
LABELS = {
    "from 0": lambda rng, K: list(range(K)),
    "from 1": lambda rng, K: list(range(1, K + 1)),
    "numbered": lambda rng, K: [f"BS{3 * k + 2}" for k in range(K)],
    "words": lambda rng, K: rng.choice(WORDS, K, replace=False).tolist(),
    "phrases": lambda rng, K: rng.choice(PHRASES, K, replace=False).tolist(),
    "tuples": lambda rng, K: [divmod(k, 3) for k in range(K)],
}


class Sample(NamedTuple):
    """`matrix` has a row for each receiver, and 0 for no link."""

    matrix: np.ndarray
    labels: list
    weighted: bool

    @property
    def graph(self):
        graph = nx.DiGraph()
        graph.add_nodes_from(self.labels)
        for k, j in np.argwhere(self.matrix):
            weight = {"weight": float(self.matrix[k, j])} if self.weighted else {}
            graph.add_edge(self.labels[j], self.labels[k], **weight)
        return graph

    @property
    def text_graph(self):
        return nx.relabel_nodes(self.graph, str)

    @property
    def frame(self):
        labels = [str(each) if isinstance(each, tuple) else each for each in self.labels]
        return pd.DataFrame(self.matrix, labels, labels)

    @property
    def edges(self):
        return nx.to_pandas_edgelist(self.graph)


def sample(seed, labels, weighted):
    """A ring through all users keeps each of them in an edge list."""
    rng = np.random.default_rng([seed, [*LABELS].index(labels), weighted])
    K = int(rng.integers(4, 10))
    links = (rng.random((K, K)) < rng.uniform(0.1, 0.8)) | np.roll(np.eye(K, dtype=bool), 1, 0)
    np.fill_diagonal(links, seed % 2)
    weights = 10 ** rng.uniform(-15, 3, (K, K))
    if seed % 4 > 1:  # with one digit, as in 2e-12
        weights = np.vectorize(lambda weight: float(f"{weight:.0e}"))(weights)
    return Sample(links * weights if weighted else links * 1, LABELS[labels](rng, K), weighted)


def by_networkx(write, text=False, **options):
    return lambda s: saved(lambda file: write(s.text_graph if text else s.graph, file, **options))


def weighted_edge_list(s, **options):
    write = nx.write_weighted_edgelist if s.weighted else partial(nx.write_edgelist, data=False)
    return by_networkx(write, **options)(s)


def excel(frame, **options):
    return saved(lambda file: frame.to_excel(file, engine="openpyxl", **options))


def sheet(s, write_only=False, offset=0, cell=lambda value: value):
    book = openpyxl.Workbook(write_only)
    page = book.create_sheet() if write_only else book.active
    rows = [[None, *map(str, s.labels)]]
    rows += [
        [str(name), *map(cell, row)] for name, row in zip(s.labels, s.matrix.tolist(), strict=True)
    ]
    for row in [[]] * offset + rows:
        page.append([None] * offset + row)
    return saved(book.save)


def sparse_npz(layout):
    return lambda s: saved(scipy.sparse.save_npz, scipy.sparse.coo_array(s.matrix).asformat(layout))


def as_json(orient):
    return {"orient": orient, "double_precision": 15}


WRITERS = {
    "edgelist": by_networkx(nx.write_edgelist),
    "edgelist with tabs": by_networkx(nx.write_edgelist, delimiter="\t"),
    "plain edgelist": weighted_edge_list,
    "plain edgelist with tabs": partial(weighted_edge_list, delimiter="\t"),
    "adjlist": by_networkx(nx.write_adjlist),
    "adjlist with tabs": by_networkx(nx.write_adjlist, delimiter="\t"),
    "multiline adjlist": by_networkx(nx.write_multiline_adjlist),
    "gml": by_networkx(nx.write_gml, text=True),
    "graphml": by_networkx(nx.write_graphml),
    "graphml with named keys": by_networkx(nx.write_graphml, named_key_ids=True),
    "gexf 1.1": by_networkx(nx.write_gexf, version="1.1draft"),
    "gexf 1.2": by_networkx(nx.write_gexf),
    "pajek": by_networkx(nx.write_pajek, text=True),
    "node-link": lambda s: json.dumps(nx.node_link_data(s.graph)),
    "adjacency data": lambda s: json.dumps(nx.adjacency_data(s.graph)),
    "cytoscape": lambda s: json.dumps(nx.cytoscape_data(s.graph)),
    "dict of dicts": lambda s: str(nx.to_dict_of_dicts(s.graph)),
    "dict of lists": lambda s: str(nx.to_dict_of_lists(s.graph)),
    "list of edges": lambda s: str(list(s.graph.edges(data=s.weighted))),
    "csv": lambda s: s.frame.to_csv(),
    "csv with semicolons": lambda s: s.frame.to_csv(sep=";", decimal=","),
    "csv with tabs": lambda s: s.frame.to_csv(sep="\t"),
    "csv with blanks": lambda s: s.frame.to_csv(sep=" "),
    "csv all quoted": lambda s: s.frame.to_csv(quoting=1),
    "csv without index": lambda s: s.frame.to_csv(index=False),
    "csv without header": lambda s: s.frame.to_csv(header=False),
    "csv with a named index": lambda s: s.frame.to_csv(index_label="receiver"),
    "csv with labels last": lambda s: s.frame.assign(receiver=s.frame.index).to_csv(index=False),
    "printed frame": lambda s: s.frame.to_string(float_format="{:.15g}".format),
    "excel": lambda s: excel(s.frame),
    "excel off the corner": lambda s: excel(s.frame, startrow=2, startcol=1),
    **{
        f"json {orient}": lambda s, orient=orient: s.frame.to_json(**as_json(orient))
        for orient in ("columns", "split", "records", "values", "table")
    },
    "json lines": lambda s: s.frame.to_json(lines=True, **as_json("records")),
    "edges csv": lambda s: s.edges.to_csv(),
    "edges csv without index": lambda s: s.edges.to_csv(index=False),
    "edges csv with semicolons": lambda s: s.edges.to_csv(sep=";", decimal=",", index=False),
    "edges excel": lambda s: excel(s.edges),
    "edges as lists": lambda s: str(s.edges.to_dict("list")),
    **{
        f"edges json {orient}": lambda s, orient=orient: s.edges.to_json(**as_json(orient))
        for orient in ("columns", "index", "split", "records", "table")
    },
    "edges json lines": lambda s: s.edges.to_json(lines=True, **as_json("records")),
    "sheet": sheet,
    "streamed sheet": partial(sheet, write_only=True, offset=2),
    "sheet of text": partial(sheet, cell=str),
}
WITHOUT_LABELS = {
    "market array": lambda s: saved(scipy.io.mmwrite, s.matrix),
    "market coordinates": lambda s: saved(scipy.io.mmwrite, scipy.sparse.coo_array(s.matrix)),
    "harwell-boeing": lambda s: harwell_boeing(s.matrix),
    **{f"npz {layout}": sparse_npz(layout) for layout in ("csr", "csc", "coo", "bsr", "dia")},
    "bare csv": lambda s: s.frame.to_csv(header=False, index=False),
}
MAT = {
    "4": lambda s: saved(scipy.io.savemat, {"H": s.matrix * 1.0}, format="4"),
    "5": lambda s: saved(scipy.io.savemat, {"H": s.matrix}),
    "sparse and packed": lambda s: saved(
        scipy.io.savemat, {"H": scipy.sparse.csc_array(s.matrix * 1.0)}, do_compression=True
    ),
}
# What these writers leave out, or run together, no reader can bring back.
DROP_WEIGHTS = ("adjlist", "adjlist with tabs", "dict of lists")
PART_BY_BLANKS = ("edgelist", "plain edgelist", "adjlist", "printed frame")


def assert_comes_back(write, s, name="net"):
    content = write(s)
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    entries = oriented_matrix(opened(name, s.weighted).chosen_slice(), LINKS, [])
    names = [str(label) for label in s.labels]
    order = [list(entries.names).index(each) for each in names] if entries.names else np.s_[:]
    values = np.where(entries.values == ABSENT, 0, entries.values)[order][:, order]
    assert values.shape == s.matrix.shape
    # pandas writes JSON to 15 decimal places.
    is_rounded = isinstance(content, str) and content.startswith(("{", "["))
    np.testing.assert_allclose(values, s.matrix, rtol=1e-12, atol=1e-15 * is_rounded)


@pytest.mark.parametrize("form", WRITERS)
def test_labelled_forms(form):
    """Each form has seeds of its own, so few for each cover much between them."""
    for seed, labels in enumerate(LABELS, 7 * [*WRITERS].index(form)):
        if labels != "phrases" or form not in PART_BY_BLANKS:
            assert_comes_back(WRITERS[form], sample(seed, labels, False))
            if form not in DROP_WEIGHTS:
                assert_comes_back(WRITERS[form], sample(seed, labels, True))


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("form", WITHOUT_LABELS)
def test_forms_without_labels(form, weighted):
    for seed in range(4):
        assert_comes_back(WITHOUT_LABELS[form], sample(seed, "from 0", weighted))


@pytest.mark.parametrize("form", MAT)
def test_mat_files(form):
    assert_comes_back(MAT[form], sample(len(form), "from 0", True), "net.mat")
