"""A reader's library that is missing or too old costs only its own form, and is named."""

import sys
from pathlib import Path

import pytest
from network_files import LINKS, assert_links, hdf5, mat, read, workbook

from topocli import InputError


def test_without_h5py_only_its_own_files_are_refused(monkeypatch):
    content = hdf5(lambda root: root.update(A=LINKS.T * 1.0))
    Path("h5py.py").write_text("raise ModuleNotFoundError(name='h5py')")
    monkeypatch.setenv("PYTHONPATH", str(Path.cwd()))
    assert_links(mat(A=LINKS))
    with pytest.raises(
        InputError, match=r"HDF5 or MATLAB v7\.3 file, which needs the library h5py"
    ):
        read(content)


def test_an_old_scipy_is_not_taken_for_a_damaged_file(monkeypatch):
    Path("sitecustomize.py").write_text("import scipy.io.matlab as m\ndel m.varmats_from_mat")
    monkeypatch.setenv("PYTHONPATH", str(Path.cwd()))
    with pytest.raises(InputError, match=r"too old; install or upgrade .* -U scipy`"):
        read(mat(A=LINKS))


def test_a_form_without_its_library_is_refused_by_name(monkeypatch):
    content = workbook(net=LINKS.tolist())
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(InputError, match="an Excel workbook, which needs the library openpyxl"):
        read(content)
