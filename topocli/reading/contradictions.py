# mypy: ignore-errors
"""Stopping where the entries, or their name, contradict a reading of them as gains.

Nothing is corrected here: each refusal names the option that settles the matter.
"""

from typing import TYPE_CHECKING

import numpy as np

from topocli.core.array_types import Bools, Floats
from topocli.core.errors import InputError, shown
from topocli.reading.formats import words
from topocli.reading.options import NO_PLACEHOLDER, Reading

if TYPE_CHECKING:
    from topocli.reading.entries import Entries

_RADIO_LOSSES = (20, 300)  # dB; free space at 2.4 GHz loses 20 dB in 10 cm
_FAR = 20  # dB above every other entry, direct links included
_FAR_RATIO = 1e6  # the same for positive entries, which may be linear
_ALL_BITS_SET = {2**bits - 1 for bits in (7, 8, 15, 16, 31, 32)}


def check_gains(entries: "Entries", reading: Reading, notes: list[str]) -> None:
    """For entries that are held against a threshold, or that give rates."""
    if np.iscomplexobj(entries.values) and entries.values.imag.any():
        return
    levels = entries.levels(reading.gains_in, [])
    if not np.isfinite(levels).any():
        return
    _check_quantity(entries, reading, notes)
    if reading.no_link != NO_PLACEHOLDER and (marks := _placeholders(levels)).any():
        value = entries.values.real[marks][0]
        raise InputError(
            f"{entries.first(marks)}, which stands apart from the other entries and would be the "
            f"strongest link; if it means that nothing was heard, set the option no-link to "
            f"{value:g}, and otherwise to none"
        )


def _check_quantity(entries: "Entries", reading: Reading, notes: list[str]) -> None:
    values, unit = entries.values.real, reading.gains_in
    given = values[np.isfinite(values) & (values != 0)]
    usual = float(np.median(given)) if given.size else 0.0
    if unit == "loss-db":
        if usual < 0:
            raise InputError(
                f"{entries.first(np.isfinite(values) & (values < 0))}, and most entries are "
                "negative, as gains in dB are and losses are not; set the option gains-in to db"
            )
        return
    named = ((words.quantity(title), title) for title in entries.table.titles)
    kind, title = next((each for each in named if each[0] not in (None, "weight")), (None, ""))
    if kind == "position" and values.shape[1] <= words.MOST_COORDINATES and not reading.format:
        raise InputError(
            f"by the name {shown(title)} it holds coordinates, and positions do not say who hears "
            "whom; give links or gains or, if it does hold them, set the option format to table"
        )
    place = _place_of_direct_links(values)
    by_name = kind in ("loss", "distance") and usual > 1 and (place is None or place < 0.5)
    by_values = place is not None and _look_like_losses(values, given, place)
    if not (by_name or by_values) or (kind == "gain" and not by_values):
        return
    reason = f"by the name {shown(title)}" if by_name else "as its direct links are the weakest"
    if kind == "distance" and by_name and not unit:
        raise InputError(
            f"holds distances {reason}, and a larger one is a weaker link; convert them to gains "
            "or, to keep the links below a threshold, set the option gains-in to loss-db"
        )
    if (unit or kind == "gain") and not (by_name and by_values):
        notes.append(f"warning: {reason}, it may hold losses in dB (see option gains-in)")
        return
    raise InputError(
        f"seems to hold losses, {reason}, and a larger loss is a weaker link; set the option "
        f"gains-in to loss-db{'' if unit else ' or, if they are gains, to db, power or amplitude'}"
    )


def _place_of_direct_links(values: Floats) -> float | None:
    """The share of a row's cross links that lie below its direct link, over all rows."""
    if len(values) != values.shape[1]:
        return None
    known = np.isfinite(values) & (values != 0)
    pairs, own = known & known.diagonal()[:, None], values.diagonal()[:, None]
    below, above = int((pairs & (values < own)).sum()), int((pairs & (values > own)).sum())
    return below / (below + above) if below + above else None


def _look_like_losses(values: Floats, given: Floats, place: float) -> bool:
    if _RADIO_LOSSES[0] <= given.min() and np.median(given) <= _RADIO_LOSSES[1]:
        return place <= 1 / 4
    return bool(place == 0 and len(values) > 2 and given.min() > 1)


def _placeholders(levels: Floats) -> Bools:
    """The cross links with the strongest value, if that is a code such as 0, 100, 255 or 999."""
    cross = np.isfinite(levels) & ~np.eye(*levels.shape, dtype=np.bool_)
    code = levels.max(where=cross, initial=-np.inf)
    marks = np.asarray(cross & (levels == code))
    if not marks.any() or code % 1 or code < -1:
        return np.zeros_like(marks)
    others = levels[np.isfinite(levels) & (levels != code)]
    is_direct_too = (levels.diagonal() == code).any()
    if not others.size or (is_direct_too and others.min() == others.max()):
        return np.zeros_like(marks)  # a network drawn with two levels
    top = others.max()
    if np.median(others) < 0:
        # Gains relative to the strongest link have one 0, or two if they are symmetric.
        is_reference = code - top < _FAR / 2 and len({*map(frozenset, np.argwhere(marks)[:3])}) == 1
        is_far = code - top >= _FAR or (code == 0 > top and not (is_direct_too or is_reference))
    else:
        is_code = code in _ALL_BITS_SET or not f"{code:.0f}".strip("9")
        ratio = 2 if is_code else _FAR_RATIO if marks.sum() > 1 else np.inf
        is_far = code >= 99 and code / ratio > top
    return marks if is_far else np.zeros_like(marks)
