"""Which user of a network each label in another file stands for."""

import re
from collections import Counter
from collections.abc import Sequence

from topocli.core.errors import InputError, shown
from topocli.core.phrases import first_few

_NUMBERED = re.compile(r"(\D*)([0-9]{1,9})(?:\.0*)?")
_MOST_NAMED = 8


def places_of_users(labels: Sequence[str], names: Sequence[str]) -> list[int]:
    """Return where each user stands among the labels, of which there is one for each.

    `names` are what the network's file calls the users, if anything. The labels are those names,
    or else they number the users from 1 or from 0, as `3` or as `user3`.
    """
    label, count = Counter(labels).most_common(1)[0]
    if count > 1:
        raise InputError(f"has the label {shown(label)} {count} times; give each user one number")
    places = {label: place for place, label in enumerate(labels)}
    if places.keys() == set(names):
        return [places[name] for name in names]
    numbers = _numbers(labels)
    named_numbers = _numbers(names)
    in_order = sorted(numbers)
    counts_users = any(in_order == list(range(first, first + len(labels))) for first in (0, 1))
    # Beside the names u3, u1 and u2, the label 1 could be the first user as well as u1.
    if counts_users and named_numbers == sorted(named_numbers):
        return sorted(range(len(labels)), key=numbers.__getitem__)
    if names:
        stranger = next(label for label in labels if label not in names)
        raise InputError(
            f"has the label {shown(stranger)}, but the network's users are "
            f"{first_few(names, _MOST_NAMED)}; use these names, or give the numbers alone"
        )
    raise InputError(
        f"has the labels {first_few(labels, _MOST_NAMED)}, but the network does not name its "
        f"users; label them 1 to {len(labels)}, or give the numbers alone, in the users' order"
    )


def _numbers(labels: Sequence[str]) -> list[int]:
    """Return the numbers in labels that differ in nothing else, or none."""
    parts = list(filter(None, map(_NUMBERED.fullmatch, labels)))
    stems = {part[1].casefold() for part in parts}
    if len(parts) < len(labels) or len(stems) > 1:
        return []
    return [int(part[2]) for part in parts]
