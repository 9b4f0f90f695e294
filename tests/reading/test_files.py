"""Network files as people keep them. The matrix is asymmetric, so a transposed read fails."""

import pickle
import re
import zipfile

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from network_files import EDGES, LINKS, mat, read, saved

from topocli import InputError
from topocli.reading.loader import read_sharing
from topocli.reading.options import ReadOptions

FORMS = {
    "matlab": "A = [1,0,1; 1,1,1; 0,0,1];",
    "matlab on lines": "% mine\nK = 3;\nA = [1 0 1  % first\n  1 1 ...\n 1;\n 0 0 1\n];\ndisp(A)",
    "matlab transposed": ">> A = logical([1 1 0; 0 1 0; 1 1 1]')",
    "matlab without brackets": "1 0 1; 1 1 1; 0 0 1",
    "matlab rows with semicolons": "1, 0, 1;\n1, 1, 1;\n0, 0, 1;\n",
    "matlab console": "A =\n\n  3×3 logical array\n\n   1   0   1\n   1   1   1\n   0   0   1\n",
    "matlab field": "K = 3; p = 0.2;\nnet.A = [1 0 1% first\n%{\n0 0 0\n%}\n1 1 1\n0 0 1];"
    "\nn = size(net.A, 1);",
    "python transposed": "np.array([[1, 1, 0], [0, 1, 0], [1, 1, 1]], dtype=bool).T",
    "own numbers": ",11,12,14\n11,1,0,1\n12,1,1,1\n14,0,0,1\n",
    "hash in labels": "user #1,1,0,1\nuser #2,1,1,1\nuser #3,0,0,1\n",
    "octave": "# Created by Octave\n# name: A\n# type: matrix\n# rows: 3\n 1 0 1\n 1 1 1\n 0 0 1\n",
    "python": "links = np.array([[1, 0, 1],\n   [1, 1, 1],\n   [0, 0, 1]])",
    "numpy print": "[[ True False  True]\n [ True  True  True]\n [False False  True]]",
    "csv": "1,0,1\n1,1,1\n0,0,1",
    "quoted": '"1","0","1"\r\n"1","1","1"\r\n"0","0","1"\r\n',
    "decimal commas": "sep=;\n1,0;0,0;1,0\n1,0;1,0;1,0\n0,0;0,0;1,0\n",
    "tabs and truth values": "TRUE\tFALSE\tTRUE\ntrue\ttrue\ttrue\nFalse\tFalse\tTrue\n",
    "savetxt": saved(np.savetxt, LINKS),
    "from a chat": "```csv\n1,0,1\n1,1,1\n0,0,1\n```\n",
    "digits": "101\n111\n001\n",
    "title and gaps": "Network 1 [draft]\n\n1 0 1\n\n1 1 1\n0 0 1\n\n",
    "padded sheet": "My network,,,,\n,,,,\n,1,0,1,\n,1,1,1,\n,0,0,1,\n,,,,\n",
    "header": "BS 1,BS 2,BS 3\n1,0,1\n1,1,1\n0,0,1\n",
    "labels": "Réseau\n;T1;T2;T3\nR1;1;0;1\nR2;1;1;1\nR3;0;0;1\n",
    "labels alone": "a 1 0 1\nb 1 1 1\nc 0 0 1\n",
    "pandas": ",0,1,2\n0,1,0,1\n1,1,1,1\n2,0,0,1\n",
    "pandas without index": "0,1,2\n1,0,1\n1,1,1\n0,0,1\n",
    "numbered": "  1 2 3\n1 1 0 1\n2 1 1 1\n3 0 0 1\n",
    "numbered with a corner": "rx/tx,1,2,3\n1,1,0,1\n2,1,1,1\n3,0,0,1\n",
    "zero diagonal": "0 0 1\n1 0 1\n0 0 0\n",
    "edges": EDGES,
    "edges with a header": "source,target\n3,1\n1,2\n3,2\n2,2\n",
    "networkx": "3 1 {}\n1 2 {}\n3 2 {}\n",
    "dimacs": "c a remark, with 3 numbers\np edge 3 3\ne 3 1\ne 1 2\ne 3 2\n",
    "npy": saved(np.save, np.asfortranarray(LINKS)),
    "npz": saved(np.savez, anything=LINKS),
    "mat logical": mat(A=LINKS),
    "mat double beside a scalar": mat(A=LINKS * 1.0, K=3, note="text"),
    "mat sparse": mat(A=scipy.sparse.csc_array(LINKS * 1.0)),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_for_links_and_for_sharing(form):
    assert np.array_equal(read(FORMS[form])[0], LINKS)
    assert np.array_equal(read_sharing("net.txt", ReadOptions(), LINKS)[0], LINKS)


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac-roman"]
)
@pytest.mark.parametrize("ending", ["\r\n", "\r"])
def test_every_encoding(encoding, ending):
    assert np.array_equal(read(FORMS["labels"].replace("\n", ending).encode(encoding))[0], LINKS)


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("0.9 0.1 0.6\n0.7 0.8 2\n0 1e-3 5", {"threshold": 0.5}, LINKS),
        ("-60 -Inf -70\n-65 -50 -79\n-95 -90 -40", {"threshold": -80}, LINKS),
        (mat(A=~LINKS, B=LINKS), {"variable": "B"}, LINKS),
        ("A = [1 1; 1 1]; B = [1 0 1; 1 1 1; 0 0 1];", {"variable": "B"}, LINKS),
        ("0 1 0\n0 0 0\n1 1 0", {"side_information": True}, LINKS),
        ("2 1\n1 3\n2 3", {"side_information": True}, LINKS),
        (",Rx1,Rx2,Rx3\nTx1,1,1,0\nTx2,0,1,0\nTx3,1,1,1", {"transpose": True}, LINKS),
        ("rx,tx\n1,3\n2,1\n2,3", {"transpose": True}, LINKS),
        ("3 1 .9\n1 2 2\n2 3 .1\n3 2 1", {"format": "edges", "threshold": 0.5}, LINKS),
        ("0,1,2,3\n1,.9,.1,.6\n2,.7,.9,.7\n3,.1,.2,.9", {"threshold": 0.5}, LINKS),
        (FORMS["dimacs"], {"undirected": True}, LINKS | LINKS.T),
        (EDGES, {"users": 4}, np.pad(LINKS, (0, 1)) | np.eye(4, dtype=bool)),
        ("p edge 2 0", {}, np.eye(2)),
        ("0 1\n1 0", {"keep_diagonal": True}, 1 - np.eye(2)),
        ("1 0\n1 1", {}, np.tri(2)),
        ("1 1\n1 1", {"format": "table"}, np.ones((2, 2))),
        ("1 2\n2 2", {"format": "edges"}, np.tri(2)),
        ("1 0 1 1\n0 1 1 0", {}, [[1, 0, 1, 1], [0, 1, 1, 0]]),
    ],
    ids=lambda value: str(value)[:20],
)
def test_options(content, options, expected):
    assert np.array_equal(read(content, **options)[0], expected)


@pytest.mark.parametrize(
    ("form", "words"),
    [
        ("zero diagonal", "set the diagonal to 1"),
        ("edges", "edge list, directed"),
        ("edges", "option users"),
        ("dimacs", "`a b` means receiver b hears transmitter a"),
        ("labels", "line 1, 2 as a heading"),
        ("csv", "read as a table"),
    ],
)
def test_what_was_assumed_is_said(form, words):
    assert words in "\n".join(read(FORMS[form])[1])


def huge_npy():
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    return saved(np.lib.format.write_array_header_1_0, header)


def wrong_data_type():
    """This file crashes SciPy's reader."""
    data = bytearray(saved(scipy.io.savemat, {"A": np.eye(3)}))
    data[177] = 200
    return bytes(data)


def spreadsheet(file):
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("xl/workbook.xml", "")


REFUSED = {
    "no data": "# nothing\n",
    "no row of numbers": "hello there",
    "line 2 has 2 entries": "1 0 1\n1 1\n0 0 1",
    "line 1 has 2": "1 0\n1 1 1\n0 0 1\n1 0 1",
    "line 1, entry 2 is 'O'": "1,O,1\n1,1,1\n0,0,1",
    "line 1, entry 1 is 'l'": "l,0,1\n1,1,1\n0,0,1",
    "line 2, entry 2 is empty": "1,0,1\n1,,1\n0,0,1",
    "entry 1 is '#DIV/0!'": "#DIV/0!,0,1\n1,1,1\n0,0,1",
    "'c' has no entries": "a,b,c\n1,0,\n1,1,\n0,1,",
    "entry 3 is 'NaN'": "1 0 NaN\n1 1 1\n0 0 1",
    "line 2, entry 1 is 0.3.*threshold": "1 0 1\n0.3 1 1\n0 0 1",
    "table or an edge list": "1 2\n2 1",
    "line 2 names user 9": "p edge 3 1\ne 1 9",
    "announces 5 edges, but 1": "p edge 3 5\ne 1 2",
    "headed 'rx_id'.*transpose": "rx_id,tx_id\n1,3\n2,1\n2,3",
    "headed 'Rx'": ",Rx,Tx\n0,1,3\n1,2,1\n2,2,3",
    "label 'Rx1'.*transpose": ",Rx1,Rx2\nTx1,1,0\nTx2,1,1\nTx3,0,1",
    "different orders": ",U1,U2,U3\nU3,0,0,1\nU1,1,0,0\nU2,0,1,0",
    "edge 3 1 is 0.7.*threshold": "tx,rx,gain\n1,2,0.9\n2,3,0.1\n3,1,0.7",
    "for k=1:2.* could change": "A = [1 0; 0 1];\nfor k=1:2, A(k,1)=1; end",
    "~side.* could change": "side = [0 1; 1 0];\nA = ~side;",
    "joins blocks": "A = [[1 1] [0 0]; [0 1] [1 0]];",
    "holds net.A, net.B": mat(net={"A": LINKS, "B": LINKS}),
    "never closed": "A = [1 0; 1 1",
    "is an expression": "A = [0 1; 0 0] + eye(2);",
    "line 2: .* could change": "A = [1 0; 1 1];\nA(1,2) = 1;",
    "sets A again": "A = [1 0; 1 1];\nA = [1 1; 1 1];",
    "'A = ~.*' is an expression": "A = ~[1 0; 1 1];",
    "'A = 1 - .*' is an expression": "A = 1 - [1 0; 1 1];",
    "holds A, B; say which": mat(A=LINKS, B=LINKS),
    "again with -v7": b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM",
    "Octave text file whose": "# name: A\n# type: sparse matrix\n1 1 1\n2 2 1\n2 1 1",
    "not a whole .mat": mat(A=LINKS)[:150],
    "save it again with -v7": wrong_data_type(),
    "not a whole .npy": FORMS["npy"][:-3],
    "never unpickled": saved(np.save, np.array([print], dtype=object)),
    "is a Python pickle": pickle.dumps(LINKS),
    "not a text file": bytes(range(1, 99)),
    "not a whole Excel": saved(spreadsheet),
    "of shape \\(2, 2, 2, 2\\)": saved(np.save, np.ones((2, 2, 2, 2))),
    "1,000,000,000 is above the limit max_users": "1 2\n2 3\n3 1000000000",
    "max_users": "p edge 99999999 0",
    "max_file_bytes": huge_npy(),
    "bytes in A": mat(A=scipy.sparse.eye_array(10**5, format="csc")),
}


@pytest.mark.parametrize("words", REFUSED)
def test_a_wrong_or_ambiguous_file_is_refused(words):
    with pytest.raises(InputError, match=words):
        read(REFUSED[words])


WRITERS = [
    lambda m: saved(np.savetxt, m, "%d", ","),
    lambda m: saved(np.savetxt, m, "%.1f", "\t", header="a title", comments=""),
    lambda m: f"A = [{'; '.join(' '.join(map(str, row)) for row in m * 1)}];",
    lambda m: str(m.tolist()),
    lambda m: "\n".join("".join(map(str, row)) for row in m * 1),
    lambda m: "\n".join(f"{j + 1} {k + 1}" for k, j in np.argwhere(m)),
    lambda m: (
        f"p edge {len(m)} {m.sum()}\n" + "".join(f"e {j + 1} {k + 1}\n" for k, j in np.argwhere(m))
    ),
    lambda m: saved(np.save, m),
]


@given(st.integers(3, 12).flatmap(lambda K: arrays(bool, (K, K))))
def test_round_trips(matrix):
    matrix = matrix | np.eye(len(matrix), dtype=bool)
    for write in WRITERS:
        assert np.array_equal(read(write(matrix))[0], matrix)


PIECES = [
    *"01012 \n\n,;\t[]=.'\"#%-()",
    "...",
    "A",
    "TRUE",
    "1e999",
    "p edge 3 1",
    "e ",
    "{}",
    "é",
    "\r",
    "-inf",
]
TEXTS = [form for form in FORMS.values() if isinstance(form, str)]


@settings(max_examples=600)
@given(
    st.sampled_from(["", *TEXTS]),
    st.lists(st.tuples(st.integers(0, 80), st.integers(0, 3), st.sampled_from(PIECES)), max_size=8),
    st.sampled_from([{}, {"threshold": 0.5}, {"format": "edges"}, {"side_information": True}]),
)
def test_damaged_text_gives_a_matrix_or_a_clear_error(text, edits, options):
    """A clear error has the file, the cause and, after a semicolon, the remedy."""
    for at, length, piece in edits:
        text = text[:at] + piece + text[at + length :]
    try:
        matrix, notes, *_ = read(text, **options)
    except InputError as error:
        assert re.fullmatch(r"net\.txt: .+; [a-z].+", str(error))  # noqa: PT017
    else:
        assert (matrix.dtype, matrix.ndim, bool(notes)) == (bool, 2, True)


@settings(max_examples=150)
@given(st.sampled_from(["matlab", "csv", "digits", "labels", "header"]), st.data())
def test_a_slip_in_one_entry_is_never_read_as_another_matrix(form, data):
    text = FORMS[form]
    entries = [
        i
        for i, c in enumerate(text)
        if c in "01" and text[i - 1] not in "TR" and text[i - 2] != "S"
    ]
    at, slip = (
        data.draw(st.sampled_from(entries)),
        data.draw(st.sampled_from(["O", "l", "?", "2", "-1"])),
    )
    with pytest.raises(InputError):
        read(text[:at] + slip + text[at + 1 :])
