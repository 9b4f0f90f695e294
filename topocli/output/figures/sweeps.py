"""A result → its figures: `topocli.plot`, and the files of the command."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from matplotlib.figure import Figure

from topocli.core.errors import InputError, suggestion
from topocli.output.figures import style
from topocli.output.figures.across import AXIS_LABELS
from topocli.output.figures.convergence import convergence_figures
from topocli.output.figures.dof import dof_figures
from topocli.output.figures.sum_rate import sum_rate_figures
from topocli.output.tables.sets import summarise_sets
from topocli.output.tables.summary import summarise
from topocli.sweep.picking import key_name, picked
from topocli.sweep.results import Results

_LARGE_SET = 13  # networks of one pattern or stack, from which they are drawn together


class Figures(list[Figure]):
    """A list that a notebook shows as its pictures."""

    def _repr_html_(self) -> str:
        return "".join(map(style.as_html, self))


def plot(
    results: Results, x: str | None = None, only: Mapping[str, object] | None = None
) -> list[Figure]:
    """The matplotlib figures of a sweep, as `topocli plot` draws them. No file is written.

    Args:
        results: from `run` or `load_results`.
        x: the key that goes across. By default, that with the most values.
        only: keeps the rows with given values, as in `{"q": [0, 1]}`.

    >>> results = run({"K": [2, 3], "p": 1, "q": [0, 1], "algorithm": "exact"}, jobs=1)
    >>> (figure,) = plot(results, x="K", only={"q": 0})
    >>> figure.savefig("dof.png")
    """
    if not isinstance(results, Results):
        raise InputError(
            f"plot needs what topocli.run or topocli.load_results returns, "
            f"got {type(results).__name__}"
        )
    with style.house_style():
        return Figures(style.finished(figure) for _, figure in _figures(results, x, only or {}))


def plot_results(
    results: Results, stem: Path, formats: Sequence[str], x: str | None, only: Mapping[str, object]
) -> Iterator[Path]:
    """File names are `stem` and fixed words, so nothing inside a result can steer them."""
    with style.house_style():
        for ending, figure in _figures(results, x, only):
            for kind in formats:
                path = stem.with_name(f"{stem.name}{ending}.{kind}")
                style.save(figure, path)
                yield path


def _figures(
    results: Results, x: str | None, only: Mapping[str, object]
) -> Iterator[tuple[str, Figure]]:
    if not len(results):
        raise InputError("there is no finished run to plot yet")
    results = picked(results, only)
    across = None if x is None else _axis(results, key_name(x))
    summaries = summarise(results) if across == "network" else summarise_sets(results, _LARGE_SET)
    if results.experiment == "convergence":
        return convergence_figures(summaries)
    draw = sum_rate_figures if results.experiment == "sum_rate" else dof_figures
    return draw(summaries, across)


def _axis(results: Results, name: str) -> str | None:
    """None stands for the power, which a sum-rate figure has across anyway."""
    if results.experiment == "convergence":
        raise InputError("a convergence figure has iterations or time across; leave out x")
    keys = [key for key in AXIS_LABELS if results.values_of(key)]
    keys.append("power_db" if results.power_db else "network")
    if name not in keys:
        raise InputError(f"x cannot be {name} for these runs ({suggestion(name, keys)})")
    return None if name == "power_db" else name
