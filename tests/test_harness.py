"""The tests end by themselves, however they were started."""

import os
import signal
import sys
from pathlib import Path

import pytest
from commands import ROOT

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses signals")

SLEEPER = "import time\nprint(flush=True)\ntime.sleep(60)"
INNER = """
import signal, pytest

@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM])
def test_signal(start, sent):
    process = start(module="sleeper")
    process.stdout.readline()
    process.send_signal(sent)
    assert process.wait(10) == -sent

@pytest.mark.timeout(0.5)
def test_hang(start):
    start(module="sleeper").wait()
"""


def test_inherited_signal_settings_change_nothing_and_a_hang_fails(start, pytestconfig):
    def deaf():
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGCHLD):
            signal.signal(number, signal.SIG_IGN)
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM, signal.SIGALRM})

    Path("sleeper.py").write_text(SLEEPER)
    Path("test_inner.py").write_text(INNER)
    paths = {"PYTHONPATH": os.pathsep.join([str(Path.cwd()), str(ROOT / "tests")])}
    process = start("-p", "conftest", module="pytest", preexec_fn=deaf, env=os.environ | paths)
    output = process.communicate()[0]
    assert "1 failed, 2 passed" in output
    assert "test_hang - Failed: Timeout" in output
    assert 0 < float(pytestconfig.getini("timeout")) <= 600
