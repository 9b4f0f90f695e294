"""One number for each user, from a file."""

from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from network_files import mat, saved, workbook, write

from topocli import InputError
from topocli.reading.vectors import read_vector

VALUES = [0.1, 2, 0.25]
FORMS = {
    "row": "0.1 2 1/4",
    "column": "# weights\n1 / 10\n2\n\n2.5e-1\n",
    "csv": "weight\r\n0.1\r\n2\r\n0.25\r\n",
    "under names": "a,b,c\n0.1,2,0.25\n",
    "after names": "Al,0.1\nBo,2\nCy,0.25\n",
    "after names in another script": "甲,0.1\nЮля,2\nCy,0.25\n",
    "after numbers": "user,weight\n1,0.1\n2,2\n3,0.25\n",
    "before numbers": "weight,user\n0.1,1\n2,2\n0.25,3\n",
    "pandas": ",0\n0,0.1\n1,2.0\n2,0.25\n",
    "decimal commas": "0,1;2;0,25",
    "matlab": "w = [0.1; 2; 1/4];",
    "numpy print": "array([0.1 , 2.  , 0.25])",
    "utf-16": "0.1\t2\t0.25".encode("utf-16"),
    "npy": saved(np.save, np.float32(VALUES)),
    "npz": saved(np.savez, w=VALUES, K=3, A=np.eye(3)),
    "mat": mat(w=np.array([VALUES]).T, K=3, note="text"),
    "xlsx": workbook(weights=[["weight"], *([value] for value in VALUES)]),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_is_exact(form):
    assert read_vector(Path(write(FORMS[form]))).numbers == [Fraction(1, 10), 2, Fraction(1, 4)]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("", "holds no data"),
        ("1 2\n3 4\n", "several rows and columns"),
        ("[1 2; 3 4]", "net.txt: "),
        ("0,5\n1,5\n", "several rows and columns"),
        ("1\nx\n3\n", "line 2 is 'x'"),
        ("nan\n1\n2\n", "line 1 is 'nan'"),
        ("user,weight\n1,\n2,\n", "only the column 'user'"),
        ("user,weight\nu1,\nu2,1\nu3,2\n", "line 2 has a label alone"),
        ("user,weight\nu1,#DIV/0!\nu2,1\nu3,2\n", "line 2 is '#DIV/0!'"),
        ("1 1/0", "entry 2 is '1/0'"),
        (saved(np.save, np.eye(2)), "no row or column"),
        (saved(np.savez, w=VALUES, d=VALUES), "the vectors w, d"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_what_is_no_vector_is_refused(content, said):
    with pytest.raises(InputError, match=said):
        read_vector(Path(write(content)))
