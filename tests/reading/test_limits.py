"""A small file cannot take much memory, nest without end, or make topocli open another."""

import gzip
import io
import zipfile
from pathlib import Path

import pytest
from network_files import LINKS, hdf5, mat, read, workbook

from topocli import InputError
from topocli.core import limits
from topocli.storage.matlab_files import variables

DEEP = limits.FILE_DEPTH.most + 1
ENTITY = '<!DOCTYPE x [<!ENTITY e SYSTEM "other.txt">]>'


def edited_workbook(edit):
    file = io.BytesIO()
    original = zipfile.ZipFile(io.BytesIO(workbook(net=LINKS.tolist())))
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in original.namelist():
            text = original.read(name).decode()
            archive.writestr(name, edit(text) if name.endswith("sheet2.xml") else text)
    return file.getvalue()


def test_hdf5_never_opens_another_file():
    h5py = pytest.importorskip("h5py")
    Path("other.h5").write_bytes(hdf5(lambda root: root.update(A=LINKS * 1.0), matlab=False))
    Path("other.bin").write_bytes((LINKS * 1.0).tobytes())

    def fill(root):
        root["linked"] = h5py.ExternalLink("other.h5", "A")
        root["soft"] = h5py.SoftLink("/linked")
        root.create_dataset("stored", (3, 3), float, external=[("other.bin", 0, 72)])
        layout = h5py.VirtualLayout((3, 3), float)
        layout[:] = h5py.VirtualSource("other.h5", "A", (3, 3))
        root.create_virtual_dataset("virtual", layout)
        root.create_dataset("huge", (10**6, 10**6), float, chunks=(10, 10))
        loop = root.create_group("loop")
        loop["again"] = loop

    faults = {name: str(each.values) for name, each in variables(hdf5(fill)).items()}
    expected = {"linked": "never followed", "soft": "never followed", "stored": "never opened"}
    expected |= {"virtual": "never opened", "huge": "max_file_bytes", "loop": "max_file_depth"}
    assert faults.keys() == expected.keys()
    assert not [name for name, words in expected.items() if words not in faults[name]]


def nested_struct():
    value = LINKS
    for _ in range(DEEP):
        value = {"a": value}
    return mat(net=value)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (f'<?xml version="1.0"?>\n{ENTITY}\n<graphml>&e;</graphml>', "entities"),
        (edited_workbook(lambda xml: ENTITY + xml), "entities"),
        ("<graphml>" + "<a>" * DEEP, "max_file_depth"),
        (edited_workbook(lambda xml: "<a>" * DEEP), "max_file_depth"),
        ('{"a":' * DEEP, "max_file_depth"),
        ("graph [" + "a [" * DEEP, "max_file_depth"),
        ("digraph " + "{" * DEEP, "max_file_depth"),
        (nested_struct(), "max_file_depth"),
        ("*Vertices 999999999", "max_users"),
        (":~~@@@@@@", "max_users"),
        ("%%MatrixMarket matrix array real general\n999999 999999\n1", "max_users"),
        ("A =\n(999999,1) 1", "max_users"),
        ('{"n": 999999999999, "edges": [[1, 2]]}', "max_users"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refused_at_once(content, words):
    with pytest.raises(InputError, match=words):
        read(content)


@pytest.mark.parametrize(
    "content",
    [gzip.compress(bytes(10**5)), edited_workbook(lambda xml: xml + " " * 10**5)],
    ids=["gzip", "xlsx"],
)
def test_the_unpacked_size_counts(content, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", limits.FILE_BYTES._replace(most=50_000))
    with pytest.raises(InputError, match="once unpacked"):
        read(content)


def test_a_far_row_in_a_sheet(monkeypatch):
    monkeypatch.setattr(limits, "TEXT_LINES", limits.TEXT_LINES._replace(most=100))
    with pytest.raises(InputError, match="max_text_lines"):
        read(edited_workbook(lambda xml: xml.replace('<row r="3"', '<row r="999999999999"')))
