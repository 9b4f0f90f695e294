from concurrent.futures import Executor, Future
from contextlib import nullcontext

import pytest

from topocli.running import executors


class ThisProcess(Executor):
    def submit(self, work, argument):
        future = Future()
        try:
            future.set_result(work(argument))
        except Exception as error:
            future.set_exception(error)
        return future


@pytest.fixture
def without_workers(monkeypatch):
    """Sweeps run in the test's own process, which saves a second for each start of a worker."""
    workers = executors.Workers(ThisProcess(), lambda: 1)
    monkeypatch.setattr(executors, "local_workers", lambda jobs: nullcontext(workers))
