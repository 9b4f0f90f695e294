"""Machine code is found again only where it is still right."""

import importlib.util
from pathlib import Path

import numba
import pytest

from topocli.core import jit

LOOP = "from topocli.core.jit import compiled\n@compiled\ndef successor(x):\n    return x + 1\n"


@pytest.fixture(autouse=True)
def empty_cache(monkeypatch, tmp_path):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))


def imported_afresh(path):
    spec = importlib.util.spec_from_file_location(path.stem, path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.mark.parametrize(
    ("owner", "name", "other"),
    [(numba.config, "CPU_NAME", "another"), (numba, "__version__", "0.1")],
    ids=["processor", "numba"],
)
def test_code_for_another_target_is_kept_apart(monkeypatch, tmp_path, owner, name, other):
    path = tmp_path / "loop.py"
    path.write_text(LOOP)
    successor = imported_afresh(path).successor
    assert not jit.is_cached(successor)
    assert successor(1) == 2
    assert jit.is_cached(imported_afresh(path).successor)
    folder = jit.cache_folder(tmp_path)

    monkeypatch.setattr(owner, name, other)
    assert not jit.is_cached(imported_afresh(path).successor)
    assert jit.cache_folder(tmp_path) != folder


def test_a_subpackage_is_compiled_again_when_the_compiled_code_around_it_changes(tmp_path):
    inner = tmp_path / "outer" / "inner"
    inner.mkdir(parents=True)
    Path(inner.parent, "__init__.py").touch()
    Path(inner.parent, "loop.py").write_text(LOOP)
    folder = jit.cache_folder(inner)

    Path(inner.parent, "plain.py").write_text("LIMIT = 3\n")
    assert jit.cache_folder(inner) == folder
    Path(inner.parent, "loop.py").write_text(LOOP.replace("+ 1", "+ 2"))
    assert jit.cache_folder(inner) != folder
