"""A result → its figure files."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from topocli.figures.convergence import convergence_figures
from topocli.figures.dof import dof_figures
from topocli.figures.style import house_style, save
from topocli.figures.sum_rate import sum_rate_figures
from topocli.report.summary import summarise
from topocli.sweep.results import Results

_FIGURES = {"dof": dof_figures, "sum_rate": sum_rate_figures, "convergence": convergence_figures}


def plot_results(results: Results, stem: Path, formats: Sequence[str]) -> Iterator[Path]:
    """File names are `stem` and fixed words, so nothing inside a result can steer them."""
    with house_style():
        for ending, figure in _FIGURES[results.experiment](summarise(results)):
            for kind in formats:
                path = stem.with_name(f"{stem.name}{ending}.{kind}")
                save(figure, path)
                yield path
