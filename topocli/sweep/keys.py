"""The keys that tell the runs of a sweep apart, and how their names and values are written.

Inside the package, an algorithm's option is always `options.NAME`, and the parameter of a user's
network model `parameters.NAME`. Only a result's column has the bare name, if that is free.
"""

import json
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

OPTION = "options."
PARAMETER = "parameters."
SOLVER_SETTINGS = ("tolerance", "accept")  # they stand beside the options, for several algorithms

Cell = float | str  # a swept value, as a column holds it

_CACHED_CELLS = 4096  # a grid forms the same few values for every run


class Key(NamedTuple):
    """Which run a row is. None stands where the file has NaN.

    Every result file has a column for each field but the last. `swept` holds the names and values
    of any other keys that its file sweeps, as far as they apply to this run.
    """

    network: str
    K: int
    p: float | None
    radius: float | None
    neighbours: float | None
    q: float | None
    d_k: str
    algorithm: str
    trial: int
    swept: tuple[tuple[str, Cell], ...] = ()

    @classmethod
    def of(cls, values: Mapping[str, Any], swept: Iterable[str]) -> "Key":
        """Return the key of the run with these values, in a file that sweeps the names `swept`."""
        applying = []
        for name in swept:
            cell = as_cell(values.get(name))
            if cell != "":
                applying.append((name, cell))
        return cls._make([*map(values.get, USUAL_KEYS), tuple(applying)])

    def values(self) -> dict[str, Any]:
        """Return the value of each key that applies to this run."""
        usual = zip(USUAL_KEYS, self, strict=False)
        applying = {name: value for name, value in usual if value not in (None, "")}
        return applying | dict(self.swept)

    def __str__(self) -> str:
        swept = {bare_name(name): as_text(cell) for name, cell in self.swept}
        usual = self._replace(swept=()).values()
        trial = usual.pop("trial")
        named = [*usual.items(), *swept.items(), ("trial", trial)]
        return ", ".join(f"{name}={value}" for name, value in named)


USUAL_KEYS = Key._fields[:-1]


def as_text(value: object) -> str:
    """Return a setting's value as a config would have it. None gives no text at all."""
    if value is None:
        return ""
    if isinstance(value, str):
        return value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return str(value).removesuffix(".0")
    return json.dumps(value)


def as_cell(value: object) -> Cell:
    """Return a setting's value as a float if that loses nothing, and else as text."""
    return _cell_of_text(as_text(value))


@lru_cache(maxsize=_CACHED_CELLS)
def _cell_of_text(text: str) -> Cell:
    with suppress(ValueError):
        if text != "nan" and as_text(float(text)) == text:
            return float(text)
    return text


def bare_name(name: str) -> str:
    """Return a key's name without `options.` or `parameters.` in front."""
    return name.rpartition(".")[2]


def is_algorithm_setting(name: str) -> bool:
    """Say whether a key belongs to the algorithm, so that it changes neither network nor start."""
    return name in SOLVER_SETTINGS or name.startswith(OPTION)


def columns_of(swept: Collection[str], taken: Collection[str]) -> dict[str, str]:
    """Return the column of each swept key: its bare name, unless that is taken or is shared."""
    uses = Counter(map(bare_name, swept))
    columns = {}
    for name in swept:
        bare = bare_name(name)
        is_free = bare not in taken and uses[bare] == 1
        columns[name] = bare if is_free else name
    return columns


def key_name(typed: object) -> str:
    """Tidy a key's name as a config does: case does not matter, and - may stand for _."""
    name = str(typed).strip().lower().replace("-", "_")
    return "K" if name == "k" else name


def column_named(typed: object, columns: Mapping[str, str]) -> str:
    """Return the column that any spelling of a key stands for, or else the tidied spelling.

    `columns` is from `columns_of`. The names that users choose may differ in case alone, so an
    exact match comes first.
    """
    spellings = {column: column for column in columns.values()} | dict(columns)
    exact = str(typed).strip()
    if exact in spellings:
        return spellings[exact]
    tidied = key_name(typed)
    if tidied in USUAL_KEYS:
        return tidied
    by_tidied_name = {key_name(spelling): column for spelling, column in spellings.items()}
    return by_tidied_name.get(tidied, tidied)
