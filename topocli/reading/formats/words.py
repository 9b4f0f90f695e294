"""What a heading, a variable or an attribute says by its name. Only whole words count."""

import re

MOST_COORDINATES = 6  # x, y and z of both ends

_QUALIFIER = r"(?:path|link|channel|edge|rx|signal|received?|mean|avg)?"
_DECIBELS = r"db[mwi]?"
_QUANTITIES = {
    "gain": r"gain|power|rssi?|rsrp|si?nr|inr|strength|amplitude",
    "loss": r"loss|losse|pl|fspl|attenuation",
    "distance": r"distance|dist",
    "position": r"position|pos|coordinate|coord|xy",
    "weight": r"weight|value",
}
_PATTERNS = {
    kind: re.compile(rf"{_QUALIFIER}(?:{stems})s?({_DECIBELS})?")
    for kind, stems in _QUANTITIES.items()
}
_OF_ONE_END = {"tx", "transmit", "noise", "antenna", "packet"}  # `tx_power` is no link's gain
_YES_OR_NO = re.compile(r"(is |has )?(link|linked|edge|connected|adjacent|hears|heard|interferes)")
_AXES = ({"x", "y"}, {"lat", "lon"}, {"lat", "lng"}, {"lat", "long"}, {"latitude", "longitude"})


def words(name: str) -> list[str]:
    """Split `meanRSSI_dBm` into mean, rssi and dbm. A number's unit, as in `20 dBm`, is none."""
    name = re.sub(r"(?<![^\W_])\d[\d.]* ?dB[mWi]?", " ", name)
    name = re.sub(r"dB([mWi]?)(?![a-z])", lambda unit: f" db{unit[1].lower()} ", name)
    name = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", name)
    return re.findall(r"[^\W\d_]+", name.lower())


def quantity(name: str) -> str | None:
    """Return gain, loss, distance, position or weight. `SNR after path loss` is a gain."""
    found = words(name)
    kinds = (kind for kind, pattern in _PATTERNS.items() if any(map(pattern.fullmatch, found)))
    return next(kinds, None)


def is_weight(name: str) -> bool:
    """Return whether it names the strength of a link, or says if there is one."""
    found = words(name)
    is_strength = quantity(name) in ("gain", "loss", "weight") and not _OF_ONE_END & set(found)
    return is_strength or bool(_YES_OR_NO.fullmatch(" ".join(found)))


def in_decibels(name: str) -> bool:
    """Return whether a name says dB, as `rssi_dBm` and `snrdb` do and `broadband_gain` does not."""
    joined = (pattern.fullmatch(word) for word in words(name) for pattern in _PATTERNS.values())
    alone = any(re.fullmatch(_DECIBELS, word) for word in words(name))
    return alone or any(found and found[1] for found in joined)


def are_coordinates(names: list[str]) -> bool:
    """Return whether some columns are called x and y, or latitude and longitude."""
    found = {re.sub(r"^[tr]x(?=[xy]$)", "", word) for name in names for word in words(name)}
    return len(names) > 1 and any(axes <= found for axes in _AXES)
