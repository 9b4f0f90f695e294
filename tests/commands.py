"""Driving the command line from tests."""

import time
from pathlib import Path

import numpy as np
from click.testing import CliRunner

from topocli.cli import main

ROOT = Path(__file__).parents[1]
FIXTURES = ROOT / "tests" / "fixtures"


def topocli(*arguments, code=0):
    """Run a command in this process, with no traceback and the expected exit code."""
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def write_config(name="sweep.yaml", **keys):
    usual = {"K": 5, "p": 0.4, "q": "[0, 1]", "algorithm": "exact", "trials": 2, "seed": 1}
    lines = [f"{key}: {value}\n" for key, value in (usual | keys).items() if value is not None]
    Path(name).write_text("".join(lines), encoding="utf-8")
    return name


def arrays(path="results/sweep.npz"):
    with np.load(path, allow_pickle=False) as file:
        return dict(file)


def same_rows(first, second):
    """Bit for bit, times aside."""
    a, b = arrays(first), arrays(second)
    assert a.keys() == b.keys()
    return all(
        a[name].tobytes() == b[name].tobytes()
        for name in a.keys() - {"seconds", "trace_seconds", "meta"}
    )


def wait_for(condition, seconds=120):
    """The limit only stops a hang; it measures nothing."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return result
