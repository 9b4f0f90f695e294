"""The table of curves: all that one figure shows, ready to be drawn or written as numbers.

Its texts are in the form that `markup` describes.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from topocli.output.tables.contenders import Contender
from topocli.output.tables.intervals import Estimate
from topocli.output.tables.measures import MeasureKind
from topocli.output.tables.points import Value


class FigureForm(Enum):
    """How a figure is laid out."""

    CURVES = auto()  # a key across, as in the paper's Figs. 6 and 7(a)
    POWERS = auto()  # the transmit power across, and all other keys as curves, as in Fig. 7(b)
    TRACES = auto()  # iterations or time across, as in Figs. 4 and 5
    DOTS = auto()  # a line for each network, and the measure across


class CurvePoint(NamedTuple):
    """One point of a curve. In a trace, the interval is the band between the quartiles."""

    x: Value
    estimate: Estimate
    published: float | None = None
    has_gap: bool = False
    has_failures: bool = False


@dataclass(frozen=True)
class Curve:
    """One algorithm, at one value of each key that makes curves."""

    name: str  # unique in its table, and plain text: rtr_q=1
    label: str  # in the legend
    contender: Contender
    algorithm_label: str
    variant: str  # what tells it from this algorithm's other curves in its panel
    points: list[CurvePoint]

    @property
    def algorithm(self) -> str:
        """The name of its entry."""
        return self.contender.algorithm

    @property
    def identity(self) -> tuple[str, str]:
        """What it shares with the same curve in another panel."""
        return self.algorithm, self.variant

    @property
    def is_empty(self) -> bool:
        """Whether none of its points has a value."""
        return not any(point.estimate.is_known for point in self.points)


@dataclass(frozen=True)
class CurvePanel:
    """The curves on one pair of axes, and what they are set beside."""

    title: str
    curves: list[Curve]
    ceiling: dict[Value, float] = field(default_factory=dict)
    published_rtr: dict[Value, float] = field(default_factory=dict)


@dataclass(frozen=True)
class CurveTable:
    """The contents of one figure."""

    ending: str  # of its file's name; nothing inside a result can steer it
    form: FigureForm
    kind: MeasureKind
    x_key: str
    x_label: str
    x_values: dict[Value, str]  # in order, each with the text of its tick
    y_label: str
    algorithms: list[str]  # their names, in the order of the legend
    contenders: list[Contender]  # all of its files, also those that it does not show
    panels: list[CurvePanel]
    caption: str
    panels_in_a_row: int | None = None  # None if any number will do
    is_difference: bool = False
    is_checked: bool = True  # whether the checker saw the proofs behind its ceilings

    @property
    def curves(self) -> Iterator[Curve]:
        """The curves of all panels."""
        return (curve for panel in self.panels for curve in panel.curves)

    @property
    def distinct_curves(self) -> list[Curve]:
        """One curve of each identity, in the order of the legend."""
        distinct = {curve.identity: curve for curve in self.curves}.values()
        return sorted(distinct, key=lambda curve: self.algorithms.index(curve.algorithm))

    @property
    def points(self) -> Iterator[CurvePoint]:
        """The points of all curves that have a value."""
        return (point for curve in self.curves for point in curve.points if point.estimate.is_known)
