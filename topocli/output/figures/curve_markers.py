"""The colour, marker and dashes of each curve. No two of a figure share both marker and dashes."""

import zlib
from collections.abc import Collection, Iterator, Sequence
from itertools import chain, count, cycle
from typing import Any

from topocli.output.figures.style import DASHES, Look
from topocli.output.tables.contenders import Contender
from topocli.output.tables.curves import CurveTable, FigureForm
from topocli.output.tables.points import grouped

Identity = tuple[str, str]  # see `Curve.identity`

# Okabe and Ito's colours, which stay apart for colour-blind readers.
BUILT_IN_LOOKS = {
    "altmin": Look("#009E73", "^", DASHES[2]),
    "rcg": Look("#0072B2", "s", DASHES[1]),
    "rtr": Look("#D55E00", "o", DASHES[3]),
    "varpro": Look("#CC79A7", "*", DASHES[4]),  # wide gaps, as it often lies on exact
    "nuclear": Look("#999999", "v", DASHES[5]),
    "exact": Look("#000000", "D", DASHES[0]),
}
_ANY_STREAMS_LOOK = Look("#7B3294", "s", DASHES[0])
_SPARE_COLOURS = ("#E69F00", "#56B4E9", "#7B3294", "#8C510A")
_SPARE_MARKERS = "vP<>"  # none may look like the cross that marks failed runs
_VARIANT_MARKERS = "os^DvP*<>ph"


def looks_of(table: CurveTable, taken_markers: Collection[str] = ()) -> dict[Identity, Look]:
    """Return the look of each curve, without the markers that its axes already have.

    A contender's first curve has the look that it has in every figure of its file. Further curves
    have other dashes, and other markers while there are shapes. Against the transmit power, the
    markers tell the variants apart, as in the paper.
    """
    palette = _Palette(taken_markers)
    usual = _looks_in_file(table.contenders, palette)
    curves = table.distinct_curves
    if has_keys_apart(table):
        markers = (marker for marker in _markers() if marker not in taken_markers)
        marker_of = dict(zip(dict.fromkeys(c.variant for c in curves), markers, strict=False))
        lines = {curve.algorithm: usual[curve.contender] for curve in reversed(curves)}
        return {
            c.identity: lines[c.algorithm]._replace(marker=marker_of[c.variant]) for c in curves
        }

    families = grouped(curves, lambda curve: curve.contender)
    is_crossed = sum(len(family) > 1 for family in families.values()) > 1
    looks = {}
    for contender, family in families.items():
        first = usual[contender]
        looks[family[0].identity] = first
        other_dashes = (each for each in _dashes() if each != first.linestyle)
        for curve, dashes in zip(family[1:], other_dashes, strict=False):
            if not is_crossed:
                looks[curve.identity] = palette.claim(first)
            elif palette.has_shapes or table.form is FigureForm.DOTS:
                looks[curve.identity] = Look(first.color, palette.claim(first).marker, dashes)
            else:
                looks[curve.identity] = first._replace(linestyle=dashes)
    return looks


def _looks_in_file(contenders: Sequence[Contender], palette: "_Palette") -> dict[Contender, Look]:
    """Give each contender a look. If several entries sweep settings, each entry has one colour."""
    entries = list(grouped(contenders, lambda each: (each.algorithm, each.any_streams)).values())
    # A built-in algorithm under its own name has the first claim to its look.
    entries.sort(key=lambda variants: variants[0].algorithm not in BUILT_IN_LOOKS)
    looks = {variants[0]: palette.claim(_usual_look(variants[0])) for variants in entries}
    is_crossed = sum(len(variants) > 1 for variants in entries) > 1
    for first, *others in entries:
        for other in others:
            look = palette.claim(looks[first])
            looks[other] = look._replace(color=looks[first].color) if is_crossed else look
    return looks


def has_keys_apart(table: CurveTable) -> bool:
    """Say whether the legend has a key for each algorithm and each variant, not for each curve."""
    curves = list(table.curves)
    by_algorithm = grouped(curves, lambda curve: curve.algorithm).values()
    variants = {frozenset(curve.variant for curve in own) for own in by_algorithm}
    is_grid = len(variants) == 1 and len(next(iter(variants))) > 1
    is_unlabelled = all(c.label == f"{c.algorithm_label}, {c.variant}" for c in curves)
    return table.form is FigureForm.POWERS and is_grid and is_unlabelled


def _usual_look(contender: Contender) -> Look:
    """Return an algorithm's look if no other has it. That of a user's follows from its name."""
    if contender.any_streams:
        return _ANY_STREAMS_LOOK
    if contender.use in BUILT_IN_LOOKS:
        return BUILT_IN_LOOKS[contender.use]
    code = zlib.crc32(contender.algorithm.encode())
    place, colour = divmod(code, len(_SPARE_COLOURS))
    marker = _SPARE_MARKERS[place % len(_SPARE_MARKERS)]
    return Look(_SPARE_COLOURS[colour], marker, DASHES[5])


class _Palette:
    """Hands out looks that differ in marker, in dashes where it can, and in colour while it can."""

    def __init__(self, taken_markers: Collection[str]) -> None:
        self._markers = list(taken_markers)
        self._dashes: list[Any] = []
        self._colours: list[str] = []
        usual = (look.color for look in BUILT_IN_LOOKS.values())
        self._spare_colours = cycle([*_SPARE_COLOURS, *usual])

    @property
    def has_shapes(self) -> bool:
        """Whether the next marker will be a shape, and not a number."""
        return not set(_VARIANT_MARKERS) <= set(self._markers)

    def claim(self, wanted: Look) -> Look:
        """Return the wanted look, with whatever another curve already has replaced."""
        marker = _first_free([wanted.marker, *_SPARE_MARKERS], _markers(), self._markers)
        # One stream and any streams are both solid lines of one algorithm.
        taken_dashes = [] if wanted is _ANY_STREAMS_LOOK else self._dashes
        dashes = _first_free([wanted.linestyle], _dashes(), taken_dashes)
        colour = wanted.color
        for _ in range(len(_SPARE_COLOURS) + len(BUILT_IN_LOOKS)):
            if colour in self._colours:
                colour = next(self._spare_colours)
        self._markers.append(marker)
        self._dashes.append(dashes)
        self._colours.append(colour)
        return Look(colour, marker, dashes)


def _first_free(wanted: Sequence[Any], others: Iterator[Any], taken: Collection[Any]) -> Any:
    return next(each for each in chain(wanted, others) if each not in taken)


def _markers() -> Iterator[str]:
    """Yield markers without end: when the shapes run out, numbers."""
    return chain(_VARIANT_MARKERS, (f"${number}$" for number in count(1)))


def _dashes() -> Iterator[Any]:
    """Yield dashes without end: when the usual ones run out, a stroke with ever more dots."""
    return chain(DASHES, ((0, (5, 1.2, *[1, 1.2] * dots)) for dots in count(2)))
