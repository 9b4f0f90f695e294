"""What `run --dry-run` prints: the grid, and how much of it is stored."""

from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

from topocli.sweep.config import SHARING_KEYS
from topocli.sweep.keys import as_text, bare_name
from topocli.sweep.plan import Plan
from topocli.sweep.reuse import reusable


def described(plan: Plan, path: Path, force: bool) -> list[str]:
    """Return the lines about one plan. Stale rows are refused, as they are by a real run."""
    reuse = reusable(path, plan, force)
    stored = int(plan.among(reuse.kept).sum())
    config = plan.config
    lines = [
        *(_given_networks(plan) if config.networks else _drawn_networks(plan)),
        *(_line(name, values) for name, values in plan.rank_axis.items()),
        _line("algorithm", (each.name for each in plan.variants)),
        *_swept_settings(plan),
        _line("trials", [config.trials]),
        *(f"would replace: {reason}" for reason in reuse.stale),
        f"{plan.runs:,} runs: {stored:,} stored, {plan.runs - stored:,} left",
    ]
    title = f"{path}: experiment {config.experiment}, seed {config.seed}"
    return [title, *(f"  {line}" for line in lines)]


def _drawn_networks(plan: Plan) -> Iterator[str]:
    if plan.model:
        yield f"topology: {plan.model.code.origin}"
    (grid,) = plan.source.grids
    for name, values in grid.items():
        if name != "network" and any(map(as_text, values)):
            yield _line(bare_name(name), values)


def _given_networks(plan: Plan) -> Iterator[str]:
    single = []
    in_sets: Counter[tuple[str, str]] = Counter()
    for grid in plan.source.grids:
        (name,) = grid["network"]
        for d_k in grid["d_k"]:
            if name in plan.source.sets:
                in_sets[plan.source.sets[name], d_k] += 1
            else:
                single.append(f"{name} (K {grid['K'][0]}, d_k {d_k})")
    sets = [f"{name} ({count:,} networks, d_k {d_k})" for (name, d_k), count in in_sets.items()]
    yield _line("networks", [*single, *sets])
    for name, values in plan.config.values_of(SHARING_KEYS).items():
        yield _line(name, values)


def _swept_settings(plan: Plan) -> Iterator[str]:
    for each in plan.variants:
        for name in each.swept:
            yield _line(f"{bare_name(name)} of {each.name}", each.axes[name])


def _line(name: str, values: Iterable[object]) -> str:
    return f"{name}: {', '.join(map(str, values))}"
