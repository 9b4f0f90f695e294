"""The points of one figure → its table of curves, with names, marks and ceilings."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product

from topocli.output.tables import captions
from topocli.output.tables.arrangement import Sheet
from topocli.output.tables.choice import FigureChoice
from topocli.output.tables.contenders import Contender, contender_at
from topocli.output.tables.curves import Curve, CurvePanel, CurvePoint, CurveTable, FigureForm
from topocli.output.tables.measures import (
    EQUAL_POWER_RATE,
    SUM_RATE,
    Measure,
    MeasureKind,
    dof_ceiling,
)
from topocli.output.tables.naming import Labels, curve_name, describe
from topocli.output.tables.pairing import met_the_same_networks
from topocli.output.tables.points import (
    GridPoint,
    Value,
    algorithms_of,
    all_keys,
    grouped,
    setting_keys,
    split_by,
    varying,
)
from topocli.output.tables.published import published, published_rtr
from topocli.output.tables.traces import PAPERS_RANGE, trace_points
from topocli.sweep.figure_settings import TRACE_KEYS

_RULES_FOR_POWER = {
    SUM_RATE.name: "The busiest transmitter has $P$",
    EQUAL_POWER_RATE.name: "All together have $P$ per channel use",
}


class TableMaker:
    """Makes the tables of curves for one sheet."""

    def __init__(
        self, sheet: Sheet, choice: FigureChoice, labels: Labels, contenders: list[Contender]
    ) -> None:
        self.contenders = contenders
        self.sheet = sheet
        self.choice = choice
        self.labels = labels
        self.settings = setting_keys(sheet.points)
        self.algorithms = algorithms_of(sheet.points)
        by_algorithm = grouped(sheet.points, lambda point: point.entry.name)
        self.varied = {name: varying(own) for name, own in by_algorithm.items()}
        # Any streams are the yardstick for each fixed count, so those share a panel.
        has_any = any(point.any_streams for point in sheet.points)
        self.by_streams = has_any and sheet.form is FigureForm.CURVES and sheet.x_keys != ["d_k"]

    def means(self) -> CurveTable:
        """Return the table of a figure whose points are averages over trials."""
        sheet = self.sheet
        measures = self.choice.measures
        x = sheet.x_keys[0]
        groups = split_by(sheet.points, sheet.panel_keys)
        across = (same[0] for same in split_by(sheet.points, sheet.x_keys))
        return CurveTable(
            ending=sheet.ending,
            form=sheet.form,
            kind=self.choice.kind,
            x_key=x,
            x_label=self.labels.axis(x),
            x_values={self._place(point): self._tick(point) for point in across},
            y_label=self._y_label(measures[0]),
            algorithms=self.algorithms,
            contenders=self.contenders,
            panels=[self._panel(points, measure) for points, measure in product(groups, measures)],
            caption=captions.caption(sheet, self.choice, self.labels),
            panels_in_a_row=len(measures) if self.choice.kind is MeasureKind.RATE else None,
            is_difference=self.choice.versus is not None,
            is_checked=not any(point.unchecked for point in sheet.points),
        )

    def traces(self) -> Iterator[CurveTable]:
        """Yield a table for each trace and axis. A chosen axis shows whole traces."""
        choice = self.choice
        points = self.sheet.points
        is_chosen = choice.x is not None or choice.is_one_panel
        x_keys = self.sheet.x_keys if is_chosen else list(TRACE_KEYS)
        common = captions.common_values(points)
        for measure, x in product(choice.measures, x_keys):
            end = PAPERS_RANGE[x] if choice.x is None else math.inf
            curves = self._curves(points, partial(_trace, measure=measure, x=x, end=end))
            places = sorted({float(point.x) for curve in curves for point in curve.points})
            ending = self.sheet.ending
            ending += f"_{measure.name}" if len(choice.measures) > 1 else ""
            ending += f"_{x}" if len(x_keys) > 1 else ""
            yield CurveTable(
                ending=ending,
                form=FigureForm.TRACES,
                kind=MeasureKind.TRACE,
                x_key=x,
                x_label=self.labels.axis(x),
                x_values={place: self.labels.value(x, place) for place in places},
                y_label=self._y_label(measure),
                algorithms=self.algorithms,
                contenders=self.contenders,
                panels=[CurvePanel(self.labels.describe(common, common), curves)],
                caption=captions.trace_caption(points, x),
            )

    def _panel(self, points: list[GridPoint], measure: Measure) -> CurvePanel:
        lines = [self.labels.describe(points[0].values, self.sheet.panel_keys)]
        if measure.kind is MeasureKind.RATE and not self.choice.is_one_panel:
            lines.append(_RULES_FOR_POWER[measure.name])
        title = "\n".join(filter(None, lines))
        is_second_rule = measure is not self.choice.measures[0]
        curves = self._curves(
            [point for point in points if measure.applies(point)],
            lambda series: [self._mean(point, measure) for point in series],
            suffix="_equal_power" if is_second_rule else "",
        )
        if measure.name != "dof" or self.choice.versus is not None:
            return CurvePanel(title, curves)
        return CurvePanel(title, curves, self._ceiling(points), self._published_rtr(points, curves))

    def _curves(
        self,
        points: list[GridPoint],
        fill: Callable[[list[GridPoint]], list[CurvePoint]],
        suffix: str = "",
    ) -> list[Curve]:
        by_algorithm = grouped(points, lambda point: point.entry.name)
        curves = []
        for name in self.algorithms:
            for series in split_by(by_algorithm.get(name, []), self.sheet.curve_keys):
                in_order = [point for same in split_by(series, self.sheet.x_keys) for point in same]
                curves.append(self._curve(series[0], fill(in_order), suffix))
        return curves

    def _curve(self, first: GridPoint, points: list[CurvePoint], suffix: str) -> Curve:
        sheet = self.sheet
        entry = first.entry
        fixed = set(self.settings) - set(self.varied[entry.name])
        keys = [key for key in sheet.curve_keys if key not in fixed]
        named_by = [key for key in all_keys([first]) if key in keys or key in sheet.panel_keys]
        name = curve_name(first, named_by)

        algorithm_label = self.labels.algorithm(entry)
        if self.by_streams:
            parts = [self.labels.describe(first.values, (key for key in keys if key != "d_k"))]
            if "d_k" in keys or not self.labels.is_chosen(entry):
                parts.append(_streams(first))
            variant = ", ".join(filter(None, parts))
        else:
            variant = self.labels.describe(first.values, keys)
        label = ", ".join(filter(None, [algorithm_label, variant]))
        any_streams = self.by_streams and first.any_streams
        varied = [*sheet.x_keys, *sheet.panel_keys]
        return Curve(
            name=name + suffix,
            label=self.labels.curve(first, keys, sheet.x_keys) or label,
            contender=contender_at(first, any_streams, varied, self.contenders),
            algorithm_label=algorithm_label,
            variant=variant,
            points=points,
        )

    def _mean(self, point: GridPoint, measure: Measure) -> CurvePoint:
        estimate = measure.estimate(point)
        if not estimate.is_known:
            return CurvePoint(self._place(point), estimate)
        is_in_paper = measure.name in ("dof", "sum_rate") and point.rival is None
        paper = published(point) if is_in_paper else None
        sides = [point] if point.rival is None else [point, point.rival]
        return CurvePoint(
            self._place(point),
            estimate,
            published=paper.value if paper else None,
            has_gap=measure.shows_gaps and any(side.has_gap for side in sides),
            has_failures=measure.shows_failures and any(side.failures for side in sides),
        )

    def _ceiling(self, points: list[GridPoint]) -> dict[Value, float]:
        """A ceiling is shown only where it holds for every curve of the panel."""
        keys = set(self.sheet.curve_keys) - set(self.settings)
        if keys - ({"d_k"} if self.by_streams else set()):
            return {}
        ceiling = {}
        for same in split_by(points, self.sheet.x_keys):
            bounding = (
                point
                for point in same
                if (point.any_streams or not self.by_streams) and _speaks_for(point, same)
            )
            bounds = list(filter(None, map(dof_ceiling, bounding)))
            if bounds:
                ceiling[self._place(same[0])] = min(bounds)
        return ceiling

    def _published_rtr(self, points: list[GridPoint], curves: list[Curve]) -> dict[Value, float]:
        """Return the paper's best DoF, for a figure of any streams that has no run of RTR."""
        rtr = (point for curve in curves if curve.contender.use == "rtr" for point in curve.points)
        has_other_networks = set(self.sheet.curve_keys) - {"d_k", *self.settings}
        if not self.by_streams or has_other_networks or any(point.published for point in rtr):
            return {}
        values = {self._place(point): published_rtr(point) for point in points if point.any_streams}
        return {place: value for place, value in values.items() if value is not None}

    def _place(self, point: GridPoint) -> Value:
        if self.sheet.form is FigureForm.DOTS:
            return describe(point, self.sheet.x_keys)
        return point.values[self.sheet.x_keys[0]]

    def _tick(self, point: GridPoint) -> str:
        """A line of dots has no caption to lean on, so it says all that is known of its network."""
        keys = self.sheet.x_keys
        if self.sheet.form is not FigureForm.DOTS:
            return self.labels.value(keys[0], point.values[keys[0]])
        elsewhere = [*self.settings, *self.sheet.curve_keys, *self.sheet.panel_keys]
        told = [*keys, "d_k"] if point.is_given else all_keys([point])[1:]
        own_keys = dict.fromkeys(key for key in told if key not in elsewhere)
        return self.labels.describe(point.values, own_keys)

    def _y_label(self, measure: Measure) -> str:
        label = measure.label
        rival = self.sheet.points[0].rival
        if rival is not None:
            label += f",\nminus that of {self.labels.algorithm(rival.entry)}"
        return self.labels.other(measure.name, label)


def _speaks_for(point: GridPoint, others: list[GridPoint]) -> bool:
    """Say whether a point's mean bound is that of the others, which may be from other files."""
    foreign = (other for other in others if other.table is not point.table)
    return all(
        len(other) == len(point) and met_the_same_networks(point, other) for other in foreign
    )


def _trace(series: list[GridPoint], measure: Measure, x: str, end: float) -> list[CurvePoint]:
    (point,) = series
    return trace_points(point, measure, x, end)


def _streams(point: GridPoint) -> str:
    streams = point.values.get("d_k", "own")
    return "one stream" if streams == "1" else f"{streams} streams"
