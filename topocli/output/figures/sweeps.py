"""Going away: import from `plotting`."""

from topocli.output.figures.plotting import plot

__all__ = ["plot"]
