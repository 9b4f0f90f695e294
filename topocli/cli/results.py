"""Going away: import from `plot` and `report`."""

from topocli.cli.plot import plot
from topocli.cli.report import report

__all__ = ["plot", "report"]
