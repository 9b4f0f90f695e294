"""Recognise or refuse: a loose form never takes a file that it cannot account for."""

import warnings

import networkx as nx
import numpy as np
import pytest
from network_files import LINKS, assert_links, gains_of, read, write

from topocli import InputError, read_network

# Each is the side information whose complement is LINKS.
SETS = {
    "lines": "A_1 = {2}\nA_2 = {}\nA_3 = {1,2}\n",
    "one line": "A1 = {2}, A2 = ∅, and A3 = {1, 2}.",
    "out of order, under a title": "Side information\nK = 3\nS(3) = {1 2}; S(1) = {2}; S(2) = {};",
    "latex": "\\begin{align*}\n\\mathcal{K}_{1} &= \\{2\\}, \\\\\n\\mathcal{K}_2 &= \\emptyset, "
    "\\quad \\mathcal{K}_3 = \\left\\{ x_1, x_2 \\right\\}\n\\end{align*}",
    "subscripts": "A₁ = {2}\nA₂ = {}\nA₃ = {1,2}",
    "numbers and colons": "1: {2}\n2: {}\n3: {1, 2}",
    "definitions": "K_1 := {2}\nK_2 := -\nK_3 := {1,2}",
    "colons": "R1: {2}\nR2: {}\nR3: {1, 2}",
    "matlab cells": "A = cell(1, 3);\nA{1} = 2;\nA{2} = [];\nA{3} = [1 2];",
    "python from 0": "known[0] = {1}\nknown[1] = set()\nknown[2] = {0, 1}",
    "bare sets": "{2}\n{}\n{1,2}\n",
    "bare sets on one line": "{2}, {}, {1,2}",
    "python lists": "known = [[1], [], [0, 1]]",
    "mathematica": "{{2}, {}, {1, 2}}",
    "json": '{"known": [[1], [], [0, 1]]}',
}


@pytest.mark.parametrize("form", SETS)
def test_a_set_for_each_user(form):
    assert_links(SETS[form], side_information=True)


def test_lines_are_sets_when_that_is_said():
    assert_links("2\n\n1 2\n", side_information=True, format="lists")
    assert_links("# known\n2\n-\n1,2\n", side_information=True, format="lists")


def metis(graph, weighted=False):
    lines = [f"% a comment\n{len(graph)} {graph.number_of_edges()}{' 011' * weighted}"]
    for node in sorted(graph):
        ends = [f"{other + 1}{f' {node + other}' * weighted}" for other in graph[node]]
        lines.append("7 " * weighted + " ".join(ends))
    return "\n".join(lines) + "\n"


GRAPHS = [nx.cycle_graph(6), nx.petersen_graph(), nx.gnp_random_graph(30, 0.06, seed=2)]


@pytest.mark.parametrize("graph", GRAPHS, ids=["ring", "cubic", "lone nodes"])
@pytest.mark.parametrize("name", ["net.graph", "net.txt"])
def test_metis(graph, name):
    links = nx.to_numpy_array(graph) + np.eye(len(graph)) > 0
    assert np.array_equal(read(metis(graph), name).matrix, links)
    strong = links & (np.add.outer(range(len(graph)), range(len(graph))) > 4)
    found = read(metis(graph, weighted=True), name, threshold=4).matrix
    assert np.array_equal(found, strong | np.eye(len(graph), dtype=bool))


def test_a_triangle_is_metis_only_by_its_name_or_format():
    triangle = metis(nx.cycle_graph(3))
    assert read(triangle, "net.graph").matrix.all()
    assert read(triangle, format="metis").matrix.all()
    with pytest.raises(InputError, match="metis or edges"):
        read(triangle)


@pytest.mark.parametrize(
    "content",
    [
        "% sym unweighted\n% 3 3 3\n3\t1\n1\t2\n3\t2\n",
        "% sym positive\n3 1 1 1700000000\n1 2 1 1700000005\n3 2 1 1700000009\n",
        "# Undirected graph: net.txt\n# Nodes: 3 Edges: 3\n2 0\n0 1\n2 1\n",
        '"% sym unweighted"\n"3"\t"1"\n"1"\t"2"\n"3"\t"2"\n',
        "# directed: false\nc a\na b\nc b\n",
        "Undirected edges\n3,1\n1,2\n3,2\n",
        "// The graph is undirected\n1: 2\n2:\n3: 1, 2\n",
        "c undirected graph\np edge 3 3\ne 3 1\ne 1 2\ne 3 2\n",
        '{"directed": false, "edges": [[3, 1], [1, 2], [3, 2]]}',
    ],
    ids=lambda value: value[:20],
)
def test_a_header_can_say_that_edges_go_both_ways(content):
    assert read(content).matrix.tolist() == np.ones((3, 3)).tolist()


@pytest.mark.parametrize(
    "header", ["% asym unweighted", "# Directed graph", "# not symmetric", "# symmetric rate 1/3"]
)
def test_other_headers_leave_them_directed(header):
    assert_links(f"{header}\n3 1\n1 2\n3 2\n")


def test_a_stated_number_of_users_keeps_those_without_an_edge():
    assert len(read("% sym unweighted\n% 3 5 5\n3 1\n1 2\n3 2\n").matrix) == 5
    assert len(read("K = 5\n3,1\n1,2\n3,2\n").matrix) == 5


@pytest.mark.parametrize(
    ("content", "options", "said"),
    [
        ("A_1 = {2}\nA_3 = {1}\n", {}, "exactly one set for each user"),
        ("A_1 = {2}\nA_2 = {0}\n", {}, "names a message 0"),
        ("W1 = {1}, A1 = {2}\nW2 = {2}, A2 = {}\n", {}, "holds W, A"),
        ("A_1 = {2,3} \\ {3}\nA_2 = {1,3} \\ {3}\n", {}, "net.txt"),
        ("N(a) = {b,c}\nN(b) = {a,c}\nN(c) = {a,b}\n", {}, "no user's name"),
        ("R1 knows x2,x3\nR2 knows x1,x3\nR3 knows x1,x2\n", {}, "no user's name"),
        ("A1 = 2,3,4\nA2 = 1,3,4\nA3 = 1,2,4\nA4 = 1,2,3\n", {}, "no user's name"),
        ("A1 2 3\nA2 1 3\nA3 1 2\n", {}, "edges or lists"),
        ("5 5\n1 4\n0 2\n1 3\n2 4\n3 0\n", {}, "edges or lists"),
        ("4 4\n2 3\n3\n1\n", {}, "adjacency or lists"),
        ("(1|2),\n(2|1) rank 1\n", {}, "line 2 has 'rank 1'"),
        ("a -\nb -\nc a\n", {}, "no user's name"),
        ("1 <= 2\n2 <= 3\n", {"format": "adjacency"}, "no user's name"),
        ("a -> b -> c\n", {"format": "adjacency"}, "one arrow"),
        ("A1: 2, 3\nA2: 3\nA3: 1\n", {}, "name the users alike"),
        ("{1,2}\n{2,3}\n{1,3}\n{1,4}\n{2,3}\n", {}, "could be edges"),
        ("[[1,2],[2,3],[1],[1,2],[1,3],[3,2]]", {}, "row 3 has 1 entries"),
        ("2 3\n3\n1 2\n", {}, "adjacency or lists"),
        ("2 3\n1 3\n1 2\n", {"side_information": True}, "edges or lists"),
        ("2 5\n1 3\n2 4\n3 5\n4 1\n", {}, "edges or lists"),
        ("# made from an undirected graph\n3 1\n1 2\n3 2\n", {}, "option undirected"),
        ("# rx tx\n1 3\n2 1\n2 3\n", {}, "option transpose"),
        ("% bip unweighted\n1 1\n1 2\n2 3\n", {}, "bipartite"),
        ("% asym unweighted\n% 9 3 3\n3 1\n1 2\n", {}, "announces 9 edges"),
        ("4 4\n2 3 4\n1\n1 2\n1\n", {"format": "metis"}, "does not list it in turn"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_is_not_recognised_is_refused(content, options, said):
    with pytest.raises(InputError, match=said):
        read(content, **options)


def test_a_word_for_nobody_and_a_count_line_are_no_users():
    assert_links("1: 2\n2: none\n3: 1 2\n")
    assert_links("3\n0 1\n1\n2 0 1\n")


@pytest.mark.parametrize(
    "content",
    [
        "1 2\n2 3\n3 4\n4 1\n",
        "101,205\n205,317\n317,101\n",
        "0 1 5\n0 1 6\n1 2 7\n2 0 4\n",
        "1 2 .5 1700\n2 3 .4 1701\n3 1 .1 1702\n1 3 .2 1703\n2 1 .3 1704\n",
        "{[2 3], [1], []}",
    ],
    ids=lambda value: value[:12],
)
def test_the_numbers_of_users_are_never_gains(content):
    with pytest.raises(InputError, match=r"edge list|holds no gains"):
        gains_of(write(content), "full")


def test_whole_gains_in_two_columns_are_still_gains():
    assert gains_of(write("30 12\n9 27\n21 18\n"), "full").power.shape == (3, 2)


CENTRAL = "1,0.2,0.2\n0.2,1,0.2\n0.2,0.2,1\n0.4667,0.4667,0.4667\n"
AVERAGED = "0.9,0.1,0.2\n0.3,0.8,0.1\n0.3,0.3,0.6\n0.5,0.4,0.3\n"


def test_a_central_user_is_not_dropped_as_a_mean():
    with pytest.warns(UserWarning, match="took its last row as a user"):
        assert read_network(write(CENTRAL), "full", threshold=0.3).users == 4
    with warnings.catch_warnings(action="error"):
        assert read_network("net.txt", "full", threshold=0.3, format="table").users == 4
        assert read_network("net.txt", np.ones((3, 4)), threshold=0.3).users == 4
    with pytest.raises(InputError, match="could be a user, or the mean"):
        read_network("net.txt", threshold=0.3)


def test_a_mean_goes_only_where_the_table_is_not_whole_and_with_a_warning():
    for sharing in ("none", np.ones((3, 3)), write("1 1 1\n1 1 1\n1 1 1", "held.txt")):
        with pytest.warns(UserWarning, match="left out the last row"):
            assert read_network(write(AVERAGED), sharing, threshold=0.25).users == 3
    with pytest.raises(InputError, match="could be a user, or the mean"):
        read_network("net.txt", "full", threshold=0.25)
    assert read_network("net.txt", "full", threshold=0.25, format="table").users == 4


def test_a_central_pair_in_a_square_table_stays():
    gains = np.full((4, 4), 0.4) + 0.6 * np.eye(4)
    gains[:3, :3] = 0.1 + 0.9 * np.eye(3)
    np.savetxt("net.txt", gains)
    assert read_network("net.txt", threshold=0.3).users == 4


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("3 3\n3 1\n1 2\n3 2", "as a count line"),
        ("Dee Eve\nAl Bo\nBo Cy\n", "as a heading"),
        (f"{LINKS.tolist()}\n{LINKS.tolist()}", "took slice 1"),
        ("[[2, 3], [], [], []]", "count from 1"),
    ],
)
def test_a_guess_that_changes_the_network_is_a_warning(content, said):
    with pytest.warns(UserWarning, match=said):
        read_network(write(content))
