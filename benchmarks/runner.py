"""The runner's own cost, as whole processes: start-up, overhead, saving, workers, many networks.

Give the names of some of its parts, such as `many_networks`, to run only those.
"""

import os
import subprocess
import sys
import tempfile
import time
import timeit
from pathlib import Path
from typing import NamedTuple

import numpy as np
from common import show

from topocli.sweep.config_to_plan import load_plan
from topocli.sweep.result_file import read_results
from topocli.sweep.store import FileStore
from topocli.sweep.worker import measure

CONFIGS = Path(__file__).resolve().parents[1] / "configs"
TINY = "{K: 2, p: 0.5, q: 0, algorithm: nuclear, trials: 20000}"


class Cost(NamedTuple):
    seconds: float
    mebibytes: float  # the peak of the largest process
    cpu_seconds: float  # of all processes


def command(*arguments: object, code: int = 0) -> Cost:
    line = [sys.executable, "-m", "topocli", *map(str, arguments)]
    began = time.perf_counter()
    process = subprocess.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert os.waitstatus_to_exitcode(status) == code, line
    seconds = time.perf_counter() - began
    return Cost(seconds, usage.ru_maxrss / 1024, usage.ru_utime + usage.ru_stime)


def start_up() -> None:
    links = (np.random.default_rng(0).random((20, 20)) < 0.2) | np.eye(20, dtype=bool)
    np.savetxt("twenty.txt", links, "%d")
    cases = {
        "--help": (0, "--help"),
        "a config error": (2, "run", "tiny.yaml", "--set", "p=2"),
        "a refusal by max_solve_bytes": (2, "run", "tiny.yaml", "--set", "K=4000"),
        "solve, K = 20, p = 0.2, no sharing": (0, "solve", "twenty.txt"),
        "solve, K = 20, p = 0.2, full sharing": (0, "solve", "twenty.txt", "--sharing", "full"),
    }
    rows = [
        [name, np.median([command(*line, code=code)[0] for _ in range(5)])]
        for name, (code, *line) in cases.items()
    ]
    show("Whole process, median of 5", ["command", "s"], rows)


def overhead() -> None:
    tasks = list(load_plan(Path("tiny.yaml"), [("trials=2000", "")]).tasks())
    bare = min(timeit.repeat(lambda: list(map(measure, tasks)), number=1, repeat=2)) / len(tasks)
    rows = []
    for runs in (20_000, 200_000):
        line = "run", "tiny.yaml", "--trials", runs, "--jobs", 1, "--out", runs
        seconds, memory, _ = command(*line)
        rows.append([runs, seconds, 1e3 * bare, 1e3 * (seconds / runs - bare), memory])
    show("Tiny runs, one worker", ["runs", "s", "ms in a plain loop", "ms added", "peak MiB"], rows)

    everything = read_results(Path("200000/tiny.npz"))
    row = tasks[0].key._asdict() | measure(tasks[0])
    rows = []
    for size in (1000, 10_000, 100_000):
        store = FileStore(Path("saved.npz"), everything.select(np.arange(size)))
        append = timeit.timeit(lambda store=store: store.add(row), number=1000)
        rows.append([size, 1e3 * append, timeit.timeit(store.write, number=1)])
    show("Saving", ["rows stored", "µs to journal a row", "s to write the file"], rows)


def swept_options() -> None:
    """The same number of runs, as trials alone and as a grid of two options."""
    grid = "options={rcg: {max_iterations: '101:110', starts: '1:10'}}"
    cases = {"no option swept": (100_000,), "two options swept": (1000, "--set", grid)}
    rows = []
    for name, (trials, *more) in cases.items():
        sweep = ("run", "tiny.yaml", "--set", "algorithm=rcg", "--trials", trials, *more)
        cost = command(*sweep, "--jobs", 1, "--out", f"rcg{trials}")
        rows.append([name, cost.seconds, cost.cpu_seconds, cost.mebibytes])
    show("100,000 tiny runs, one worker", ["grid", "s", "CPU s", "peak MiB"], rows)


def two_workers() -> None:
    sweep = ["run", CONFIGS / "fig_dof_q.yaml", "--set", "algorithm=[altmin, rcg, rtr]"]
    command(*sweep, "--trials", 1, "--set", "K=3", "--out", "compiled")
    one, two = (
        command(*sweep, "--trials", 12, "--jobs", n, "--out", f"jobs{n}")[0] for n in (1, 2)
    )
    show(
        "Fig. 7(a), 12 trials", ["one worker s", "two workers s", "ratio"], [[one, two, one / two]]
    )


def many_networks() -> None:
    """Six users, each cross link with probability 0.4."""
    links = (np.random.default_rng(1).random((10_000, 6, 6)) < 0.4) | np.eye(6, dtype=bool)
    Path("graphs").mkdir()
    for number, each in enumerate(links[:1000], 1):
        np.savetxt(f"graphs/{number}.txt", np.argwhere(each.T) + 1, "%d")
    np.save("1000.npy", links[:1000].astype(float))
    np.save("10000.npy", links.astype(float))
    command("solve", "graphs/?.txt", "--streams", "any", "--sharing", "full")  # compiles
    cases = {
        "1,000 edge lists, any streams": ("graphs", "--streams", "any"),
        "the first 99, with full sharing": (
            "graphs/?.txt",
            "graphs/??.txt",
            "--streams",
            "any",
            "--sharing",
            "full",
        ),
        "1,000 slices": ("1000.npy", "--slice", "all"),
        "10,000 slices": ("10000.npy", "--slice", "all"),
    }
    rows = []
    for name, line in cases.items():
        cost = command("solve", *line, "--jobs", 2, "--csv", "table.csv")
        proved = Path("table.csv").read_text().count(",proved,")
        rows.append([name, cost.seconds, cost.cpu_seconds, cost.mebibytes, proved])
    show("solve, two workers", ["networks", "s", "CPU s", "peak MiB", "proved"], rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        Path("tiny.yaml").write_text(TINY)
        for part in (start_up, overhead, swept_options, two_workers, many_networks):
            if part.__name__ in sys.argv or len(sys.argv) == 1:
                part()
