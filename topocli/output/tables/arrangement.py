"""Which key goes across a figure, and which keys make its curves, its panels and further pages."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from topocli.core.errors import InputError, Option
from topocli.output.tables.choice import FigureChoice
from topocli.output.tables.curves import FigureForm
from topocli.output.tables.measures import MeasureKind
from topocli.output.tables.pairing import paired
from topocli.output.tables.points import (
    FILE,
    POWER,
    GridPoint,
    all_keys,
    at_each_power,
    grouped,
    setting_keys,
    split_by,
    values_of,
    varying,
)
from topocli.output.tables.sets import with_sets_pooled
from topocli.sweep.figure_settings import TRACE_KEYS
from topocli.sweep.stored_entries import StoredEntry

_MOST_OVERLAID = 4  # values of the other keys that one algorithm has as curves of one panel
_LARGE_SET = 13  # networks, from which a set has one line of dots and not one for each
# What one page holds: panels, rows of two panels, markers, figures of traces, and lines of dots.
_PANELS_PER_PAGE = 12
_RATE_ROWS_PER_PAGE = 4
_PER_PAGE = {FigureForm.POWERS: 4, FigureForm.TRACES: 1, FigureForm.DOTS: 30}


@dataclass(frozen=True)
class Sheet:
    """The points of one figure, and the part that each key plays in it."""

    ending: str  # of its file's name
    form: FigureForm
    points: list[GridPoint]
    x_keys: list[str]  # one key, or for dots all that tell the lines apart
    curve_keys: list[str]
    panel_keys: list[str]


def arrange(points: list[GridPoint], choice: FigureChoice) -> Iterator[Sheet]:
    """Yield the figures that these points make."""
    for prefix, family in _families(points, choice).items():
        pooled = family if choice.picks_networks else with_sets_pooled(family, prefix="")
        x = _key_across(pooled, choice)
        if x is None:
            is_each = choice.x == "network" or choice.picks_networks
            pooled = family if is_each else with_sets_pooled(family, _LARGE_SET)
        shown = at_each_power(pooled) if choice.kind is MeasureKind.RATE else pooled
        if choice.versus is not None:
            shown = paired(shown, choice.versus, x)
        shown = _with_files(shown)
        if x is not None:
            shown = _repeated_across(shown, x)
        yield from _pages(_sheet(prefix, shown, x, choice), choice)


def _families(points: list[GridPoint], choice: FigureChoice) -> dict[str, list[GridPoint]]:
    """Split the points that cannot share a figure, by the ending of each part's file name."""
    if choice.is_one_figure or choice.kind is MeasureKind.TRACE:
        return {"": points}
    is_rate = choice.kind is MeasureKind.RATE
    families = {}
    channels = grouped(points, lambda point: point.channel if is_rate else "")
    for channel, on_channel in channels.items():
        prefix = f"_{channel}" if len(channels) > 1 else ""
        if is_rate and choice.x in (None, POWER):
            families[prefix] = on_channel
        else:
            families |= {prefix + ending: each for ending, each in _by_model(on_channel).items()}
    return families


def _by_model(points: list[GridPoint]) -> dict[str, list[GridPoint]]:
    """Split points by their network model and its keys. Given networks count as one model."""

    def model(point: GridPoint) -> tuple[str, frozenset[str]]:
        if point.is_given:
            return "networks", frozenset()
        name = str(point.values["network"])
        keys = frozenset(key for key, _ in point.networks)
        return name if name.isidentifier() else "model", keys

    models = grouped(points, model)
    if len(models) == 1:
        return {"": points}
    seen = Counter[str]()
    by_ending = {}
    for (name, _), members in models.items():
        seen[name] += 1
        by_ending[f"_{name}_{seen[name]}" if seen[name] > 1 else f"_{name}"] = members
    return by_ending


def _key_across(points: list[GridPoint], choice: FigureChoice) -> str | None:
    """Return the key asked for, or else that with the most values. None stands for dots."""
    if choice.kind is MeasureKind.TRACE:
        return choice.x or TRACE_KEYS[0]
    if choice.x is not None and (choice.x == POWER or _can_go_across(points, choice.x)):
        return None if choice.x == "network" else choice.x
    if choice.x is not None and choice.is_one_figure:
        raise InputError(
            Option("x", bare=True),
            f" cannot be {choice.x}, as only some of these runs have that key",
        )
    keys = [key for key in _swept_keys(points) if key not in choice.curves]
    if choice.kind is MeasureKind.RATE and (len(points[0].table.powers) > 1 or not keys):
        return POWER
    if "rank" in keys:
        return "rank"
    if len(keys) > 1 and any(point.any_streams for point in points):
        keys = [key for key in keys if key != "d_k"]
    return max(keys, key=lambda key: len(values_of(points, key)), default=None)


def _can_go_across(points: list[GridPoint], key: str) -> bool:
    return key in setting_keys(points) or all(key in point.values for point in points)


def _swept_keys(points: list[GridPoint]) -> list[str]:
    """Return the keys that are worth a curve. Unrelated given networks make none."""
    keys = [key for key in varying(points) if key != "network" and _can_go_across(points, key)]
    if not all(point.is_given for point in points):
        return keys
    within_a_network = _varying_within_a_network(points)
    if all(point.is_set for point in points):
        return [key for key in keys if key in within_a_network or key == "K"]
    return [key for key in keys if key in within_a_network and key != "d_k"]


def _with_files(points: list[GridPoint]) -> list[GridPoint]:
    """Add the key `file` to the points of each algorithm whose files no other key tells apart."""
    marked = []
    for own in grouped(points, lambda point: point.entry.name).values():
        first = _method(own[0].entry)
        is_alike = all(_method(point.entry) == first for point in own)
        if is_alike and len({frozenset(point.values.items()) for point in own}) == len(own):
            marked += own
        else:
            marked += [point.at({FILE: point.table.name}) for point in own]
    return marked


def _method(entry: StoredEntry) -> dict[str, object]:
    """Return what an entry stands for. Formats differ in listing settings that do not apply."""
    fixed = {name: value for name, value in entry.fixed.items() if value is not None}
    return {"use": entry.use, **fixed}


def _repeated_across(points: list[GridPoint], x: str) -> list[GridPoint]:
    """An algorithm that lacks the setting across is the same at all of its values."""
    values = values_of(points, x)
    repeated = []
    for point in points:
        is_lacking = values and x not in point.values
        repeated += [point.at({x: value}) for value in values] if is_lacking else [point]
    return repeated


def _sheet(ending: str, points: list[GridPoint], x: str | None, choice: FigureChoice) -> Sheet:
    """Give each key that varies its part."""
    settings = setting_keys(points)
    form = _form(x, choice)
    x_keys = [x] if x else _keys_of_lines(points, [*choice.curves, *settings, POWER])
    others = _keys_beside(points, x_keys, form)

    def makes_curves(key: str) -> bool:
        is_asked = key.removeprefix(f"{choice.versus}.") in choice.curves
        if is_asked or choice.is_one_panel or form is FigureForm.POWERS:
            return True
        if key in settings:
            return form is not FigureForm.CURVES or key == FILE or not _all_sweep_alike(points, key)
        if key == "d_k":
            return any(point.any_streams for point in points)
        return key == "network" and all(point.is_set for point in points)

    curve_keys = [key for key in others if makes_curves(key)]
    panel_keys = [key for key in others if key not in curve_keys]
    is_one_curve = not curve_keys and len({point.entry.name for point in points}) == 1
    is_few = len(split_by(points, panel_keys)) <= _MOST_OVERLAID
    may_overlay = form is FigureForm.CURVES and choice.kind is not MeasureKind.RATE
    if may_overlay and is_one_curve and is_few:
        return Sheet(ending, form, points, x_keys, panel_keys, [])
    return Sheet(ending, form, points, x_keys, curve_keys, panel_keys)


def _form(x: str | None, choice: FigureChoice) -> FigureForm:
    if choice.kind is MeasureKind.TRACE:
        return FigureForm.TRACES
    if x is None:
        return FigureForm.DOTS
    return FigureForm.POWERS if x == POWER else FigureForm.CURVES


def _keys_of_lines(points: list[GridPoint], taken: Sequence[str]) -> list[str]:
    """Return the keys that name a line of dots: the network, and what varies within one."""
    within_a_network = _varying_within_a_network(points)
    keys = (key for key in all_keys(points) if key == "network" or key in within_a_network)
    return [key for key in keys if key not in taken or key == "network"]


def _keys_beside(points: list[GridPoint], x_keys: list[str], form: FigureForm) -> list[str]:
    """Return the keys that vary and are not across, without those that only follow others."""
    others = [key for key in varying(points) if key not in x_keys]
    if form is FigureForm.DOTS:
        own = _varying_within_a_network(points) | set(setting_keys(points))
        return [key for key in others if key in own]
    # Given networks that each have a value across of their own, such as a size, make one curve.
    pairs = {point.under(["network", *x_keys]) for point in points}
    is_one_each = len(pairs) == len(values_of(points, "network")) == len(values_of(points, *x_keys))
    if is_one_each and all(point.is_given for point in points):
        return [key for key in others if key != "network"]
    return others


def _varying_within_a_network(points: list[GridPoint]) -> set[str]:
    return {key for network in split_by(points, ["network"]) for key in varying(network)}


def _all_sweep_alike(points: list[GridPoint], setting: str) -> bool:
    """A setting can make panels only if every algorithm has a curve in each of them."""
    algorithms = grouped(points, lambda point: point.entry.name).values()
    return len({tuple(values_of(own, setting)) for own in algorithms}) == 1


def _pages(sheet: Sheet, choice: FigureChoice) -> Iterator[Sheet]:
    """Split a figure that would hold too much. Its pages end in `_1`, `_2` and so on."""
    if sheet.form is FigureForm.DOTS:
        keys = sheet.x_keys
    elif sheet.form is FigureForm.POWERS:
        unpaged = [*choice.curves, *setting_keys(sheet.points)]
        keys = [key for key in sheet.curve_keys if key not in unpaged]
    else:
        keys = sheet.panel_keys
    groups = split_by(sheet.points, keys)
    panels = _RATE_ROWS_PER_PAGE if choice.kind is MeasureKind.RATE else _PANELS_PER_PAGE
    size = _PER_PAGE.get(sheet.form, panels)
    if len(groups) <= size or choice.is_one_panel:
        yield sheet
        return
    for number, start in enumerate(range(0, len(groups), size), start=1):
        points = [point for group in groups[start : start + size] for point in group]
        yield replace(sheet, ending=f"{sheet.ending}_{number}", points=points)
