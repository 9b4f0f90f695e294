"""Labels, header comments and count lines are obeyed, refused or warned of, but never ignored."""

import pickle
import warnings

import numpy as np
import pytest
from network_files import EDGES, LINKS, assert_links, gains_of, read, write

from topocli import InputError, best_dof, read_network

# Only one of these users can be served at a time, so the best sum serves the heaviest alone.
ALL_HEAR_ALL = "1,1,1\n1,1,1\n1,1,1\n"
NAMED = ",C,A,B\nC,1,1,1\nA,1,1,1\nB,1,1,1\n"


@pytest.mark.parametrize(
    ("network", "weights"),
    [
        (ALL_HEAR_ALL, "user,weight\nuser3,9\nuser1,1\nuser2,1\n"),
        (ALL_HEAR_ALL, "user,weight\n3,9\n1,1\n2,1\n"),
        (ALL_HEAR_ALL, ",0\n2,9\n0,1\n1,1\n"),
        (ALL_HEAR_ALL, "u3,u1,u2\n9,1,1\n"),
        (ALL_HEAR_ALL, '{"3": 9, "1": 1, "2": 1}'),
        (NAMED, "user,weight\nA,1\nB,9\nC,1\n"),
        (NAMED, "user,weight\n3,9\n1,1\n2,1\n"),
        ("C,A,B\n" + ALL_HEAR_ALL, "B,C,A\n9,1,1\n"),
        ("# undirected\nCy Al\nAl Bo\nBo Cy\n", "Cy,9\nAl,1\nBo,1\n"),
    ],
)
def test_a_weight_goes_to_the_user_of_its_label(network, weights):
    loaded = pickle.loads(pickle.dumps(read_network(write(network))))  # as a worker gets it
    solution = best_dof(loaded, weights=write(weights, "weights.csv"))
    assert solution.value == 9
    assert solution.network.streams.nonzero()[0].tolist() == [2]


@pytest.mark.parametrize(
    ("network", "demand", "said"),
    [
        (ALL_HEAR_ALL, "Cy,9\nAl,1\nBo,1\n", "does not name its users"),
        (ALL_HEAR_ALL, "u1,u2,u4\n9,1,1\n", "label them 1 to 3"),
        (ALL_HEAR_ALL, "u1,u2,u2\n9,1,1\n", "'u2' 2 times"),
        (ALL_HEAR_ALL, "u3,u1\n9,1,1\n", "2 labels above 3 numbers"),
        (NAMED, "A,1\nB,9\nD,1\n", "label 'D'"),
        ("u3,u1,u2\n" + ALL_HEAR_ALL, "user,demand\n1,9\n2,1\n3,1\n", "use these names"),
    ],
)
def test_labels_that_fit_no_users_are_refused(network, demand, said):
    with pytest.raises(InputError, match=said):
        best_dof(read_network(write(network)), demand=write(demand, "demand.csv"))


@pytest.mark.parametrize("sharing", [",A,B,C\nA,1,0,1\nB,0,1,0\nC,0,0,1\n", "C A\nA B\n"])
def test_a_sharing_with_the_users_in_another_order_is_refused(sharing):
    with pytest.raises(InputError, match="order A, B, C, but the network has C, A, B"):
        read_network(write(NAMED), write(sharing, "held.csv"))
    assert read_network("net.txt", write(NAMED, "held.csv")).sharing.all()


@pytest.mark.parametrize(
    "content",
    [
        '{"1": [2], "2": [], "3": [1, 2]}',
        '{"S1": [2], "S2": [], "S3": [1, 2]}',
        "{0: {1}, 1: [], 2: {0, 1}}",
        '{"1": [2], "2": [], "3": [1, 2]}\n{"1": [], "2": [1], "3": []}',
        "1: 2\n2:\n3: 1,2\n",
        "1: [2]\n2: []\n3: [1,2]\n",
        "1 => 2\n2 =>\n3 => 1,2\n",
        "1 2\n2\n3 1 2\n",
        "R1: 2\nR2:\nR3: 1,2\n",
        "S1: 2\nS2: -\nS3: 1,2\n",
        "R1: x2\nR2:\nR3: x1, x2\n",
        "a: b\nb:\nc: a, b\n",
    ],
)
def test_a_list_of_side_information_is_what_its_head_knows(content):
    assert_links(content, side_information=True)


@pytest.mark.parametrize("content", ["1: 2\n2:\n3: 1,2\n", "1: {2}\n2: {}\n3: {1,2}\n"])
def test_transpose_says_too_that_the_receiver_comes_first(content):
    assert_links(content, side_information=True, transpose=True)


@pytest.mark.parametrize(
    "content",
    [
        "2 -> 1\n2 -> 3\n1 -> 3\n",
        "# GMT Mon Jan  1 00:00:00 2024\n1 3\n2 1 3\n3\n",
        "{1: {3: {}}, 2: {1: {}, 3: {}}, 3: {}}",
    ],
)
def test_an_edge_of_side_information_still_leads_to_its_receiver(content):
    assert_links(content, side_information=True)


def test_an_arrow_to_a_list_of_side_information_is_asked_about():
    with pytest.raises(InputError, match="read two ways"):
        read("1 -> 2\n3 -> 1, 2\n", side_information=True)
    assert_links("1 -> 2\n3 -> 1, 2\n", side_information=True, transpose=True)
    assert_links("2 -> 1, 3\n1 -> 3\n", side_information=True, format="adjacency")


def test_a_count_line_shows_that_pairs_are_no_lists():
    found = read("3 4\n3 1\n1 2\n2 3\n2 1\n", side_information=True)
    assert found.matrix.tolist() == [[1, 0, 0], [0, 1, 1], [1, 0, 1]]


def test_a_receiver_heads_what_it_hears():
    assert_links("R1: 3\nR2: 1, 3\nR3:\n")


@pytest.mark.parametrize(
    "header",
    [
        '"directed": false',
        "is_directed: False",
        "nodes=3, isDirected=0",
        "graph_type: undirected_graph",
        "two-way links",
        "direction: both",
        "symmetrized",
        "not directed",
        "edges have no direction",
        "all links are reciprocal",
    ],
)
def test_a_comment_that_says_both_ways_is_obeyed(header):
    assert read(f"# {header}\n{EDGES}").matrix.all()


@pytest.mark.parametrize(
    ("header", "option"),
    [
        ("columns: receiver, transmitter", "transpose"),
        ("format: rx tx", "transpose"),
        ("each line is <dst_id> <src_id>", "transpose"),
        ("a b: a hears b", "transpose"),
        ("nx.Graph", "undirected"),
        ("direction is ignored", "undirected"),
        ("only the symmetric links of the testbed", "undirected"),
    ],
)
def test_another_comment_on_direction_names_the_option(header, option):
    with pytest.raises(InputError, match=f"option {option}"):
        read(f"# {header}\n{EDGES}")


@pytest.mark.parametrize(
    "header",
    [
        "Symmetric TIM example",
        "mutual interference graph",
        "symmetric network of 3 users, Fig. 3",
        "weights are reciprocal distances",
        "is_undirected: false",
        "Directed: no self loops",
        "direction: from transmitter to receiver",
        "columns: tx, rx, tx_power",
        "a b: b hears a",
        "3 rx, 3 tx",
        "Directed graph (each unordered pair of nodes is saved once): net.txt",
        "this is not an undirected graph",
    ],
)
def test_a_mere_title_changes_nothing(header):
    assert_links(f"# {header}\n{EDGES}")


MAX = ",AP1,AP2,AP3\nAnn,1,0,0\nBo,0,1,0\nCy,0,0,1\nMax,1,1,1\n"
MAX_GAINS = ",AP1,AP2,AP3\nAnn,9,1,2\nBo,3,8,1\nCy,1,2,7\nMax,9,8,7\n"


@pytest.mark.parametrize(
    ("content", "sharing", "options", "users", "said"),
    [
        (MAX, "full", {}, 4, "took the row 'Max' as a user"),
        (MAX, "full", {"format": "table"}, 4, "took the row 'Max' as a user"),
        (MAX, np.ones((3, 4)), {}, 4, "took the row 'Max' as a user"),
        (MAX, "none", {}, 3, "left out the row 'Max'"),
        (MAX_GAINS, "full", {"threshold": 5}, 3, "left out the row 'Max'"),
        (MAX_GAINS, "full", {"threshold": 5, "format": "table"}, 4, "took the row 'Max' as a"),
    ],
)
def test_a_user_called_max(content, sharing, options, users, said):
    with warnings.catch_warnings(record=True, action="always") as caught:
        assert read_network(write(content), sharing, **options).users == users
    assert any(said in str(each.message) for each in caught)


@pytest.mark.parametrize("content", ["3 2\n1 3\n2 3\n", "4 2\n1 2\n2 1\n3 4\n4 3\n"])
def test_a_first_edge_that_could_count_the_rest_is_a_warning(content):
    with pytest.warns(UserWarning, match="also counts the users and the edges"):
        doubted = read_network(write(content))
    with warnings.catch_warnings(action="error"):
        assert np.array_equal(read_network("net.txt", format="edges").links, doubted.links)
        assert np.array_equal(read_network(write(EDGES)).links, LINKS)


def test_gains_that_look_like_nodes_name_their_remedy():
    with pytest.raises(InputError, match="are gains, set the option format to table"):
        gains_of(write("3 1\n1 2\n2 4\n"), "full")
    assert gains_of("net.txt", "full", format="table").power.shape == (3, 2)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("A_1 = {2,...,4}\nA_2 = {1}\nA_3 = {2}\nA_4 = {}\n", "'A_1 = {2,...,4}'; write out"),
        ("A1 = {2}, A2 = {3}, A3 = {1-2}", "'A3 = {1-2}'; write out"),
        ("1 <- 2,3\n2 <- 1\n3 <- 1,2\n", "form is not recognised"),
    ],
)
def test_an_unknown_notation_gets_a_remedy_that_fits(content, said):
    with pytest.raises(InputError) as refusal:
        read(content)
    assert said in str(refusal.value)
