"""Files that can be read two ways. Each gives the right network, or names the option that does."""

import json
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from commands import arrays, topocli
from network_files import EDGES, LINKS, assert_links, gains_of, mat, opened, read, saved, workbook

from topocli import InputError, read_network
from topocli.reading.formats import words

LOSSES = np.array([[55, 101.5, 80], [72.5, 60, 85], [99, 108, 52]])  # below 90 where LINKS has a 1
CROSS = ~np.eye(3, dtype=bool)
PAIRS = np.argwhere(CROSS)


def table(values, above=""):
    return above + "\n".join(",".join(f"{entry:g}" for entry in row) for row in values)


def edge_list(header, *columns):
    rows = ([j + 1, k + 1, *(column[k, j] for column in columns)] for k, j in PAIRS)
    return table(rows, header + "\n")


def graph(**attributes):
    made = nx.DiGraph()
    for k, j in PAIRS.tolist():
        made.add_edge(j, k, **{name: float(each[k, j]) for name, each in attributes.items()})
    return made


WITH_LOSSES = {
    "weak diagonal": table(LOSSES),
    "title": table(LOSSES * CROSS, "Path loss (dB)\n"),
    "comment": table(LOSSES * CROSS, "# pathloss, dB\n"),
    "variable": saved(np.savez, PL_dB=np.where(CROSS, LOSSES, np.nan)),
    "sheet": workbook(Attenuation=(LOSSES * CROSS).tolist()),
    "column": edge_list("tx,rx,pathLoss", LOSSES),
    "attribute": saved(lambda file: nx.write_graphml(graph(loss_db=LOSSES), file)),
    "distance": edge_list("tx,rx,distance", LOSSES),
}


@pytest.mark.parametrize("form", WITH_LOSSES)
def test_losses_are_never_taken_for_gains(form):
    with pytest.raises(InputError, match="gains_in to loss-db"):
        read(WITH_LOSSES[form], threshold=90)
    assert_links(WITH_LOSSES[form], threshold=90, gains_in="loss-db")


def test_a_file_name_can_say_losses_and_negative_entries_overrule_it():
    with pytest.raises(InputError, match="by the name 'path_loss'"):
        read(table(LOSSES * CROSS), "path_loss.csv", threshold=90)
    assert_links(table(-LOSSES, "Path loss (dB)\n"), "path_loss.csv", threshold=-90)
    assert_links(table(130 - LOSSES, "SNR after path loss\n"), "path_loss.csv", threshold=40)


def test_weak_direct_links_are_read_when_the_unit_is_given():
    matrix, notes, *_ = read(table(LOSSES), threshold=90, gains_in="db", keep_diagonal=True)
    assert np.array_equal(matrix, LOSSES > 90)
    assert "may hold losses" in "\n".join(notes)


def test_losses_give_the_rates_of_their_gains_and_thresholds_in_their_own_unit():
    def rates(values, *flags):
        Path("g.csv").write_text(table(values))
        return json.loads(topocli("rates", "g.csv", "--snr-db", 110, "--json", *flags).stdout)

    gains, losses = rates(-LOSSES), rates(LOSSES, "--gains-in", "loss-db")
    assert (losses["sum_rate"], losses["gains_in"]) == (gains["sum_rate"], "loss-db")
    assert losses["threshold"] == [-each for each in gains["threshold"]]
    at_75 = rates(LOSSES, "--gains-in", "loss-db", "--threshold", 75)
    assert (at_75["rank"], at_75["threshold"]) == ([2], [75])


@pytest.mark.parametrize(
    ("values", "code", "options"),
    [
        (-LOSSES, 100, {"threshold": -90}),
        (-LOSSES, 0, {"threshold": -90}),
        (-LOSSES, -1, {"threshold": -90, "gains_in": "db"}),
        (110 - LOSSES, 255, {"threshold": 20}),
        (10 ** (-LOSSES / 10), 100, {"threshold": 1e-9}),
        (LOSSES, 0, {"threshold": 90, "gains_in": "loss-db"}),
    ],
)
def test_a_code_for_nothing_heard_is_not_the_strongest_link(values, code, options):
    coded = np.where(LINKS, values, code)
    for content in (table(coded), edge_list("tx,rx,level", coded), saved(np.save, coded)):
        with pytest.raises(InputError, match=f"no_link to {code},"):
            read(content, **options)
        assert_links(content, no_link=code, **options)
        assert read(content, no_link=-np.inf, **options).matrix.all()


@pytest.mark.parametrize(
    ("values", "threshold"),
    [
        (np.where(LINKS, 0, -100), -50),
        (np.where(LINKS, 999, 1), 9),
        (90 - LOSSES.round(), 0),
        ([[-2, -30, 0], [-5, -1, -6], [-40, -35, -3]], -10),  # relative to the strongest link
    ],
)
def test_strong_links_are_no_codes(values, threshold):
    assert_links(table(values), threshold=threshold)


@pytest.mark.parametrize(
    "content",
    [
        "-55,,-80\n-72,-60,-85\nNA,-,-52",
        "rx,a,b,c\na,-55,,-80\nb,-72,-60,-85\nc,,,-52",
        "A = [-55 NaN -80; -72 -60 -85; NaN NaN -52];",
        "tx,rx,rssi\n3,1,-80\n1,2,-72\n3,2,-85\n2,1,\n1,3,NaN",
        saved(np.save, np.where(LINKS, -LOSSES, np.nan)),
    ],
    ids=lambda value: str(value)[:20],
)
def test_gaps_are_no_links_when_that_is_said(content):
    with pytest.raises(InputError, match="no_link to nan"):
        read(content, threshold=-90)
    assert_links(content, threshold=-90, no_link=np.nan)


def test_the_strongest_sample_of_a_link_counts_and_that_is_said():
    samples = [(3, 1, 95), (3, 1, 80), (3, 1, 0), (1, 2, 70), (3, 2, 85), (2, 1, 99), (2, 1, 0)]
    about = '{"site": "lab", "channels": [11, 26]}\n'
    for unit, sign in (("loss-db", 1), ("db", -1)):
        trace = table([(11, a, b, sign * x) for a, b, x in samples], about + "ch,src,dst,level\n")
        options = {"variable": "level", "threshold": sign * 90, "no_link": 0, "gains_in": unit}
        assert_links(trace, **options)
        assert "took the strongest of each" in "\n".join(read(trace, **options).notes)


@pytest.mark.parametrize("name", ["rssi_dBm", "gainDb", "snrdb", "Gain [dB]", "PLdB", "G_DB"])
def test_names_in_decibels(name):
    assert words.in_decibels(name)


@pytest.mark.parametrize("name", ["broadband_gain", "feedback_gain", "gain at 20 dBm", "gain_dbl"])
def test_letters_inside_a_word_are_no_unit(name):
    powers = 10 ** (-LOSSES / 10)
    looped = graph(**{name: powers})
    looped.add_edges_from((k, k, {name: powers[k, k].item()}) for k in range(3))
    nx.write_graphml(looped, "g.graphml")
    nx.to_pandas_edgelist(looped).to_csv("g.csv")
    for path in ("g.graphml", "g.csv"):
        assert gains_of(path).power == pytest.approx(powers, abs=0)


def test_a_variable_can_give_the_unit():
    np.savez("g.npz", snr_dB=[[20, 10], [3, 30]])
    assert gains_of("g.npz").power[0] == pytest.approx([100, 10])


TWO = {"pdr": np.where(LINKS, 0.9, 0.1), "rssi": LOSSES - 170}
COLUMNS = edge_list("src,dst,pdr,rssi", *TWO.values())
TWO_WEIGHTS = {
    "columns": COLUMNS,
    "any header": edge_list("who,whom,pdr,rssi", *TWO.values()),
    "sheet": workbook(trace=[line.split(",") for line in COLUMNS.split()]),
    "edgelist": saved(lambda file: nx.write_edgelist(graph(**TWO), file)),
    "tuples": str(list(graph(**TWO).edges(data=True))),
    "node-link": json.dumps(nx.node_link_data(graph(**TWO))),
    "gexf": saved(lambda file: nx.write_gexf(graph(**TWO), file)),
}


@pytest.mark.parametrize("form", TWO_WEIGHTS)
def test_the_option_variable_names_the_weight_in_every_form(form):
    assert_links(TWO_WEIGHTS[form], variable="pdr", threshold=0.5)


def test_a_threshold_that_suits_only_another_column_is_asked_about():
    with pytest.raises(InputError, match="holds pdr, rssi; say which with the option variable"):
        read(COLUMNS, threshold=0.5)
    assert np.array_equal(read(COLUMNS, threshold=-80).matrix, ~LINKS | ~CROSS)


@pytest.mark.parametrize(
    ("content", "options", "said"),
    [
        (table(LINKS), {"variable": "A"}, "option variable"),
        (COLUMNS, {"variable": "snr", "threshold": 0}, "no column called 'snr'"),
        (EDGES, {"threshold": 0.5, "format": "edges"}, "option threshold"),
        (EDGES, {"gains_in": "power"}, "option gains_in"),
        (EDGES, {"no_link": 0}, "option no_link"),
        (table(LINKS), {"gains_in": "db"}, "option threshold"),
        (table(LINKS), {"slice_axis": "last"}, "option slice_axis"),
        (table(LINKS), {"sharing_transpose": True}, "option sharing_transpose"),
        ("digraph { 1 -> 2 }", {"format": "table"}, "option format"),
        (saved(np.save, LINKS), {"format": "adjacency"}, "option format"),
        (table(-LOSSES), {"gains_in": "loss-db", "threshold": 90}, "gains_in to db"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_an_option_is_never_ignored(content, options, said):
    Path("net").write_bytes(content if isinstance(content, bytes) else content.encode())
    with pytest.raises(InputError, match=said):
        read_network("net", **options)


@pytest.mark.parametrize(
    "content",
    [
        "x1,y1,x2,y2\n" + table(np.arange(16).reshape(4, 4) * 7.5),
        "node,lat,lon\nA,48.1,11.5\nB,48.2,11.6",
        "X,Y\n[m],[m]\n10,20\n30,45",
        saved(np.savez, positions=LOSSES[::-1]),
    ],
    ids=lambda value: str(value)[:20],
)
def test_coordinates_are_no_gains(content):
    with pytest.raises(InputError, match="coordinates"):
        read(content, threshold=20)


def test_users_may_be_called_x_and_y():
    assert_links(table(LINKS, "x,y,z\n"))
    assert_links(",x,y,z\nx,9,1,6\ny,7,8,5\nz,1,2,9", threshold=4)


@pytest.mark.parametrize(
    ("content", "threshold"),
    [
        (",Max,Bo,Min\nMax,1,0,1\nBo,1,1,1\nMin,0,0,1", None),
        (",Al,Max,Cy\nAl,1,0,1\nMax,1,1,1\nCy,0,0,1\nTotal,2,1,3", None),  # Max has the maximum
        (",Al,Bo,Max\nAl,.9,.1,.6\nBo,.7,.8,.6\nMax,.1,.2,.9", 0.5),
        (",a,b,c,All\na,9,1,6,16\nb,7,8,6,21\nc,1,2,9,12\nAll,17,11,21,49", 5),
        ("a,b,c,receiver\n1,0,1,a\n1,1,1,b\n0,0,1,c", None),
        ("T1,T2,T3,rx\n1,0,1,1\n1,1,1,2\n0,0,1,3", None),
        ("day,tx,rx,rssi\nMo,3,1,-80\nMo,1,2,-72\nTu,3,2,-85\nTotal,7,5,-237", -90),
        ("tx,rx,rssi\nCy,Al,-80\nAl,Bo,-72\nCy,Bo,-85\nMean,,-79", -90),
        ("tx,rx,rssi\nAl,Bo,-72\nBo,Al,-99\nMax,Al,-80\nMax,Bo,-72", -90),
        ("tx,rx,length,connected\n3,1,9,1\n1,2,8,1\n3,2,7,1\n2,1,30,0", None),
    ],
)
def test_what_is_a_user_and_what_is_a_margin(content, threshold):
    assert_links(content, threshold=threshold)


def test_a_total_that_is_none_is_asked_about():
    content = ",a,b,c\na,9,1,6\nb,7,8,6\nc,1,2,9\nTotal,3,40,2"
    with pytest.raises(InputError, match="'Total' whose values are no such summary"):
        read(content, threshold=5)
    assert read(content, threshold=5, format="table").matrix.shape == (4, 3)


def test_a_last_user_far_from_the_others_is_not_their_mean():
    gains = np.eye(120) + 1e-6 * np.random.default_rng(0).random((120, 120))
    assert read(table(gains), threshold=0.5).matrix.shape == (120, 120)


def stack(count, rows, columns, gains=False):
    rng = np.random.default_rng(count)
    cross = rng.random((count, rows, columns))
    return (
        cross + np.eye(rows, columns)
        if gains
        else (cross < 0.4) | np.eye(rows, columns, dtype=bool)
    )


@pytest.mark.parametrize("shape", [(5, 5, 5), (3, 5, 5), (7, 4, 6)])
@pytest.mark.parametrize("gains", [False, True])
@pytest.mark.parametrize("axis", [0, 2])
def test_a_stack_is_cut_where_its_slices_have_direct_links(shape, gains, axis):
    slices = stack(*shape, gains)
    options = {"slice": 2, "threshold": 0.5 if gains else None}
    found = read(saved(np.save, np.moveaxis(slices, 0, axis)), **options).matrix
    assert np.array_equal(found, slices[1] > 0.5)


@pytest.mark.parametrize(
    "array", [np.random.default_rng(1).random((4, 4, 4)), stack(4, 4, 6, gains=True)]
)
def test_an_axis_that_nothing_settles_is_asked_for(array):
    options = {"slice": 2, "threshold": 0.5, "keep_diagonal": True}
    with pytest.raises(InputError, match="slice_axis"):
        read(saved(np.save, array), **options)
    for axis, expected in (("first", array[1]), ("last", array[:, :, 1])):
        found = read(saved(np.save, array), slice_axis=axis, **options).matrix
        assert np.array_equal(found, expected > 0.5)


def test_every_slice_can_be_taken_from_one_reading():
    slices = stack(5, 5, 5)
    Path("net.mat").write_bytes(mat(A=slices))
    loaded = opened("net.mat")
    Path("net.mat").unlink()
    taken = [loaded.slice_at(n).content([])[0].values for n in range(loaded.stack.size)]
    assert np.array_equal(taken, slices)


def test_the_options_in_a_config_and_as_flags():
    np.save("h.npy", np.dstack([LOSSES.T, np.where(LINKS, LOSSES, 0), LOSSES.T]))
    keys = {"slice": 2, "slice_axis": "last", "gains_in": "loss-db", "no_link": 0, "threshold": 90}
    flags = [each for key, value in keys.items() for each in (f"--{key.replace('_', '-')}", value)]
    assert "1 | 1 0 1\n   2 | 1 1 1\n   3 | 0 0 1" in topocli("solve", "h.npy", *flags).stdout

    def run(**more):
        entry = json.dumps({"file": "h.npy"} | keys | more)
        Path("sweep.yaml").write_text(f"networks: [{entry}]\nalgorithm: exact\n")
        topocli("run", "sweep.yaml", "--jobs", 1)
        return {name: each.tobytes() for name, each in arrays().items() if name != "meta"}

    first = run()
    assert arrays()["rank"].tolist() == [3]
    assert run(threshold=91) == first  # the same links, so the stored row stands
    stored = topocli("solve", "results/sweep.npz", "--row", 0, "--no-link", 0, code=2)
    assert "leave out --no-link" in stored.stderr
    assert "--no-link: must be" in topocli("solve", "h.npy", "--no-link", "x", code=2).stderr


@pytest.mark.parametrize("gap", ["nan", ".nan", "NaN"])
def test_gaps_in_a_config(gap):
    np.save("h.npy", np.where(LINKS, -LOSSES, np.nan))
    entry = f"{{file: h.npy, threshold: -90, no_link: {gap}}}"
    Path("sweep.yaml").write_text(f"networks: [{entry}]\nalgorithm: exact\n")
    topocli("run", "sweep.yaml", "--jobs", 1)
    meta = json.loads(str(arrays()["meta"]))
    assert (arrays()["rank"].tolist(), meta["config"]["networks"][0]["no_link"]) == ([3], "nan")
