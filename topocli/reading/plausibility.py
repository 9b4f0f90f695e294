"""Stopping where the entries, or their name, contradict a reading of them as gains.

Nothing is corrected here: each refusal names the option that settles the matter.
"""

import numpy as np

from topocli.core.array_types import Bools, Floats
from topocli.core.errors import InputError, Note, Option, shown
from topocli.reading.formats import words
from topocli.reading.options import NO_PLACEHOLDER, ReadOptions
from topocli.reading.orienting import GAINS_IN, OrientedMatrix

_LEAST_LOSS = 20  # dB; free space at 2.4 GHz loses this much in 10 cm
_MOST_LOSS = 300  # dB
_FAR = 20  # dB above every other entry, direct links included
_FAR_RATIO = 1e6  # the same for positive entries, which may be linear
_LEAST_CODE = 99  # among positive entries
_ALL_BITS_SET = {2**bits - 1 for bits in (7, 8, 15, 16, 31, 32)}


def check_gains(matrix: OrientedMatrix, options: ReadOptions, notes: list[Note]) -> None:
    """Refuse losses, positions and placeholders among entries that are to be taken as gains."""
    if matrix.is_complex:
        return
    levels = matrix.levels(options.gains_in)
    if not np.isfinite(levels).any():
        return
    if options.gains_in == "loss-db":
        _check_losses(matrix)
    else:
        _check_quantity(matrix, options, notes)
    if options.no_link == NO_PLACEHOLDER:
        return
    marks = _placeholders(levels)
    if marks.any():
        raise InputError(
            f"{matrix.first(marks)}, which stands apart from the other entries and would be the "
            "strongest link; if it means that nothing was heard, set ",
            Option("no_link"),
            f" to {matrix.values.real[marks][0]:g}, and otherwise to none",
        )


def _given(values: Floats) -> Floats:
    return np.asarray(values[np.isfinite(values) & (values != 0)])


def _usual(values: Floats) -> float:
    given = _given(values)
    return float(np.median(given)) if given.size else 0.0


def _check_losses(matrix: OrientedMatrix) -> None:
    values = matrix.values.real
    if _usual(values) < 0:
        raise InputError(
            f"{matrix.first(np.isfinite(values) & (values < 0))}, and most entries are "
            "negative, as gains in dB are and losses are not; set ",
            GAINS_IN,
            " to db",
        )


def _named_quantity(matrix: OrientedMatrix) -> tuple[str | None, str]:
    """Return what the most specific title that says anything calls the entries, and that title."""
    for title in matrix.table.titles:
        kind = words.quantity(title)
        if kind not in (None, "weight"):
            return kind, title
    return None, ""


def _check_quantity(matrix: OrientedMatrix, options: ReadOptions, notes: list[Note]) -> None:
    values = matrix.values.real
    unit = options.gains_in
    kind, title = _named_quantity(matrix)
    if kind == "position" and values.shape[1] <= words.MOST_COORDINATES and not options.format:
        raise InputError(
            f"by the name {shown(title)} it holds coordinates, and positions do not say who hears "
            "whom; give links or gains or, if it does hold them, set ",
            Option("format"),
            " to table",
        )
    place = _place_of_direct_links(values)
    has_strong_direct_links = place is not None and place >= 1 / 2
    by_name = kind in ("loss", "distance") and _usual(values) > 1 and not has_strong_direct_links
    by_values = place is not None and _look_like_losses(values, place)
    if not (by_name or by_values):
        return
    reason = f"by the name {shown(title)}" if by_name else "as its direct links are the weakest"
    if kind == "distance" and by_name and not unit:
        raise InputError(
            f"holds distances {reason}, and a larger one is a weaker link; convert them to gains "
            "or, to keep the links below a threshold, set ",
            GAINS_IN,
            " to loss-db",
        )
    if (unit or kind == "gain") and not (by_name and by_values):
        doubt = f"{reason}, it may hold losses in dB (see "
        notes.append(Note(doubt, GAINS_IN, ")", is_doubt=True))
        return
    raise InputError(
        f"seems to hold losses, {reason}, and a larger loss is a weaker link; set ",
        GAINS_IN,
        " to loss-db" if unit else " to loss-db or, if they are gains, to db, power or amplitude",
    )


def _place_of_direct_links(values: Floats) -> float | None:
    """Return the share of a row's cross links that lie below its direct link, over all rows."""
    if len(values) != values.shape[1]:
        return None
    known = np.isfinite(values) & (values != 0)
    pairs = known & known.diagonal()[:, None]
    direct = values.diagonal()[:, None]
    below = int((pairs & (values < direct)).sum())
    above = int((pairs & (values > direct)).sum())
    return below / (below + above) if below + above else None


def _look_like_losses(values: Floats, place: float) -> bool:
    given = _given(values)
    if given.min() >= _LEAST_LOSS and np.median(given) <= _MOST_LOSS:
        return place <= 1 / 4
    return bool(place == 0 and len(values) > 2 and given.min() > 1)


def _placeholders(levels: Floats) -> Bools:
    """Mark the cross links with the strongest value, if that is a code such as 0, 255 or 999."""
    cross = np.isfinite(levels) & ~np.eye(*levels.shape, dtype=np.bool_)
    code = levels.max(where=cross, initial=-np.inf)
    marks = np.asarray(cross & (levels == code))
    return marks if marks.any() and _is_code(code, marks, levels) else np.zeros_like(marks)


def _is_code(code: float, marks: Bools, levels: Floats) -> bool:
    others = levels[np.isfinite(levels) & (levels != code)]
    if code % 1 or code < -1 or not others.size:
        return False
    is_direct_too = (levels.diagonal() == code).any()
    top = others.max()
    if is_direct_too and others.min() == top:
        return False  # a network that is drawn with two levels
    if np.median(others) >= 0:
        return _is_far_above_positive(code, top, int(marks.sum()))
    if code - top >= _FAR:
        return True
    # Gains relative to the strongest link have one 0, or two if they are symmetric.
    pairs = {frozenset(pair) for pair in np.argwhere(marks)[:3]}
    is_reference = code - top < _FAR / 2 and len(pairs) == 1
    is_zero_above_all = code == 0 and top < 0
    return bool(is_zero_above_all and not is_direct_too and not is_reference)


def _is_far_above_positive(code: float, top: float, count: int) -> bool:
    if code < _LEAST_CODE:
        return False
    is_all_nines = not f"{code:.0f}".strip("9")
    if code in _ALL_BITS_SET or is_all_nines:
        return bool(code / 2 > top)
    return bool(count > 1 and code / _FAR_RATIO > top)
