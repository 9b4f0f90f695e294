"""The one clock by which every algorithm's `seconds` are counted."""

import os
import threading
import time


def cpu_seconds() -> float:
    """Return the CPU time so far, with that of all threads and of the programs that have ended.

    Off the main thread, as on a Dask worker, other runs share the process. Only this thread's own
    time counts there.
    """
    if threading.current_thread() is not threading.main_thread():
        return time.thread_time()
    times = os.times()
    return time.process_time() + times.children_user + times.children_system
