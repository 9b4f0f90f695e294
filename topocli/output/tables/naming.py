"""What keys, values and algorithms are called: in plain text, and with an author's labels."""

from collections.abc import Iterable, Mapping, Sequence

from topocli.output.tables import markup
from topocli.output.tables.measures import measures_of
from topocli.output.tables.points import FILE, POWER, GridPoint, RunTable, Value, all_keys
from topocli.sweep.config import CONVERGENCE
from topocli.sweep.figure_settings import TRACE_KEYS
from topocli.sweep.stored_entries import StoredEntry

_NAMED_BY_VALUE = ("network", FILE)  # "ring" needs no "network = " in front
_SYMBOLS = {"K": "$K$", "p": "$p$", "q": "$q$", "d_k": "$d_k$", POWER: "$P$"}
_UNITS = {POWER: " dB"}
# Any other key has its own name on its axis.
_AXIS_LABELS = {
    "K": "Users $K$",
    "p": "Link probability $p$",
    "q": "Cooperation level $q$",
    "d_k": "Streams per user $d_k$",
    "radius": "Link radius",
    "neighbours": "Neighbours heard",
    "heard": "Transmitters heard",
    "cross_links": "Cross links",
    "cache": "Cache size",
    "rank": "Rank $r$",
    "tolerance": "Tolerance",
    "network": "Network",
    POWER: "Transmit power $P$ (dB)",
    "iterations": "Iteration",
    "seconds": "Time (s)",
}


def value_text(value: Value | None) -> str:
    """Return a key's value as text, or nothing if the key does not apply."""
    if value is None:
        return ""
    return value if isinstance(value, str) else f"{value:.10g}"


def describe(point: GridPoint, keys: Iterable[str]) -> str:
    """Return those of these keys that apply to a point as plain text: `K = 20, p = 0.3`."""
    parts = []
    for key in keys:
        if key in point.values:
            text = value_text(point.values[key])
            parts.append(text if key in _NAMED_BY_VALUE else f"{key} = {text}")
    return ", ".join(parts)


def curve_name(point: GridPoint, keys: Iterable[str]) -> str:
    """Return the name of a curve in a CSV and for a label, such as `rtr_q=1`."""
    values = (f"{key}={value_text(point.values[key])}" for key in keys if key in point.values)
    return "_".join([point.entry.name, *values])


def keys_named(name: str, point: GridPoint) -> list[str]:
    """Return the keys in a curve's name such as `rtr_q=1`, or none if it is not of this point."""
    keys: list[str] = []
    for key in all_keys([point]):
        if f"{name}_".startswith(f"{curve_name(point, [*keys, key])}_"):
            keys.append(key)
    return keys if curve_name(point, keys) == name else []


def labelled_names(table: RunTable) -> list[str]:
    """Return all that a label can rename in the figures of a file, but for single curves."""
    names = [*table.entries, *table.key_names, *measures_of(table), table.name]
    names += [POWER] if table.powers else []
    names += TRACE_KEYS if table.results.experiment == CONVERGENCE else []
    names += [*table.results.sets.values(), *table.results.values_of("network")]
    return [name for name in dict.fromkeys(names) if name]


def can_have_label(name: str, tables: Iterable[RunTable]) -> bool:
    """Say whether a name may be that of something in the figures of these files."""
    return any(
        name in labelled_names(table) or name.startswith(tuple(f"{e}_" for e in table.entries))
        for table in tables
    )


def split_label(typed: str, tables: Sequence[RunTable]) -> tuple[str, str]:
    """Split `NAME=TEXT`. Both parts may have `=` of their own, as in `rtr_q=1=Shared, $q=1$`."""
    whole_names = {name for table in tables for name in labelled_names(table)}
    keys = {FILE, POWER, *(key for table in tables for key in table.key_names)}
    name, _, text = typed.partition("=")
    endings = tuple(sign + key for key in keys for sign in "_.")
    while name not in whole_names and "=" in text and name.endswith(endings):
        value, _, text = text.partition("=")
        name += f"={value}"
    return name.strip(), text


class Labels:
    """The markup for each thing in a figure: the author's label if there is one, or its name."""

    def __init__(self, labels: Mapping[str, str], tables: Sequence[RunTable]) -> None:
        self._given = {name: markup.from_label(text) for name, text in labels.items()}
        # An algorithm may well be called `verified`, and its label is then not that of an axis.
        algorithms = {name for table in tables for name in table.entries}
        self._others = {name: text for name, text in self._given.items() if name not in algorithms}
        self._rivals_keys = {
            f"{entry.name}.{key}": (entry, key)
            for table in tables
            for entry in table.entries.values()
            for key in entry.swept
        }
        self.used_for_curves: set[str] = set()

    def algorithm(self, entry: StoredEntry) -> str:
        """Return what an algorithm is called in a legend."""
        from_config = markup.from_label if entry.is_labelled else markup.from_name
        return self._given.get(entry.name, from_config(entry.label))

    def is_chosen(self, entry: StoredEntry) -> bool:
        """Say whether the author chose what an algorithm is called."""
        return entry.is_labelled or entry.name in self._given

    def other(self, name: str, usual: str) -> str:
        """Return the label given to a single curve, a measure, a key or a network, or `usual`."""
        return self._others.get(name, usual)

    def curve(self, point: GridPoint, keys: Sequence[str], across: Sequence[str]) -> str | None:
        """Return the label of the curve through a point, which `keys` tell from its panel's others.

        Its name may hold further keys, such as those of its panel or those that `only` has fixed.
        """
        needed = {key for key in keys if key in point.values}
        fitting = {}
        for name in self._others:
            named = set(keys_named(name, point))
            if named and named >= needed and named.isdisjoint(across):
                fitting[name] = len(named)
        self.used_for_curves.update(fitting)
        return self._others[max(fitting, key=fitting.__getitem__)] if fitting else None

    def axis(self, key: str) -> str:
        """Return the label of the axis that has this key across."""
        return self.other(key, _AXIS_LABELS.get(key, markup.from_name(key)))

    def value(self, key: str, value: Value) -> str:
        """Return one value of a key, as at a tick."""
        text = value_text(value)
        usual = markup.from_name(text)
        return self.other(text, usual) if key in _NAMED_BY_VALUE else usual

    def describe(self, values: Mapping[str, Value], keys: Iterable[str]) -> str:
        """Return those of these keys that have a value, with symbols in italics: `$K$ = 20`."""
        parts = []
        for key in keys:
            if key not in values:
                continue
            text = self.value(key, values[key])
            if key not in _NAMED_BY_VALUE:
                text = f"{self._symbol(key)} = {text}{_UNITS.get(key, '')}"
            parts.append(text)
        return ", ".join(parts)

    def _symbol(self, key: str) -> str:
        if key in self._rivals_keys:
            rival, setting = self._rivals_keys[key]
            return f"{self._symbol(setting)} of {self.algorithm(rival)}"
        return _SYMBOLS.get(key) or self.other(key, markup.from_name(key))
