"""A checked config → its grid of runs, and the settings that stored rows must match."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from topocli.algorithms.registry import Method
from topocli.core.array_types import Bools
from topocli.core.errors import Message, Note
from topocli.core.version import __version__
from topocli.network.channel import Gains
from topocli.network.model import Network
from topocli.sweep.axes import Axes, combinations, size
from topocli.sweep.columns import Row
from topocli.sweep.config import (
    CHANNELS,
    CONVERGENCE,
    EQUAL,
    FIXED_RANK,
    LINK_KEYS,
    SHARING_KEYS,
    Config,
)
from topocli.sweep.keys import SOLVER_SETTINGS, USUAL_KEYS, Key
from topocli.sweep.network_packing import KEPT_NETWORK
from topocli.sweep.network_source import NetworkSource
from topocli.sweep.own_model import OwnModel
from topocli.sweep.results import Results
from topocli.sweep.stored_settings import (
    ALGORITHM,
    NETWORK,
    SWEEP,
    WHOLE,
    OwnerSettings,
    Settings,
    swept_names,
)
from topocli.sweep.variants import Variants


class PlannedRun(NamedTuple):
    """All that a worker needs for one run."""

    key: Key
    method: Method
    base: Network | None  # a given network, or what a user's model drew; else the key draws it
    gains: Gains | None  # None if rates are for the paper's random channel
    seed: int
    objective: str
    rank: int | None  # None if the least rank is searched
    is_traced: bool
    power_db: tuple[float, ...]
    version: str = __version__


class Solve(NamedTuple):
    """One piece of work, and the rows that it gives."""

    run: PlannedRun
    keys: list[Key]  # several if one search for the least rank answers for many asked ranks
    values: dict[str, Any]  # of the keys of its network, and its trial
    kept_network: str = ""  # what a user's model drew, as the file keeps it

    def rows(self, measured: Row) -> Iterator[Row]:
        """Yield a row for each key, from what the worker has measured."""
        for key in self.keys:
            row = key._asdict() | measured
            asked = self.run.rank or dict(key.swept).get("rank")
            if asked:
                row |= self._at_asked_rank(measured, int(asked))
            if self.kept_network:
                row[KEPT_NETWORK] = self.kept_network
            yield row

    def _at_asked_rank(self, measured: Row, rank: int) -> Row:
        """A row has the rank that was asked, even if its scheme has a lower one."""
        found = measured["rank"]
        users = self.run.key.K
        streams = round(measured["dof"] * found * users)
        row: Row = {"rank": rank, "dof": streams / (users * rank)}
        if not self.run.method.algorithm.iterative:  # its scheme serves every rank from its own
            row["least_rank"] = found
            for name in ("success", "verified", "certified"):
                row[name] = measured[name] and found <= rank
        return row


@dataclass(frozen=True)
class Plan:
    """A config with its algorithms resolved and its networks read: all that its runs need."""

    config: Config
    variants: list[Variants]
    source: NetworkSource
    model: OwnModel | None = None

    @property
    def runs(self) -> int:
        """The number of rows: networks × ranks × variants × trials."""
        networks = sum(map(size, self.source.grids))
        variants = sum(size(each.axes) for each in self.variants)
        return networks * len(self._ranks) * variants * self.config.trials

    @property
    def skipped(self) -> list[Message]:
        """Why, for each network of a set that cannot be used."""
        return self.source.skipped

    @property
    def notes(self) -> list[Note]:
        """What a user should know before the work: which files are run, and what was assumed."""
        functions = [each.method.algorithm.code for each in self.variants]
        functions.append(self.model.code if self.model else None)
        files = dict.fromkeys(code.file for code in functions if code and code.file)
        notes = [Note(f"this config runs the Python file {file}") for file in files]
        notes += self.source.notes
        for key in SOLVER_SETTINGS:
            is_used = any(key in each.settings for each in self.variants)
            if getattr(self.config, key).is_swept and not is_used:
                notes.append(Note(f"{key} is not swept, as none of these algorithms uses it"))
        if self.config.power_db:
            notes.append(Note(f"channel: {CHANNELS[self.config.channel]}"))
        return notes

    @property
    def rank_axis(self) -> Axes:
        """The ranks that are asked for, if any are."""
        return {"rank": self.config.rank.values} if self.config.rank else {}

    @property
    def _ranks(self) -> tuple[int | None, ...]:
        return self.rank_axis.get("rank", (None,))

    def tasks(self) -> Iterator[PlannedRun]:
        """Yield the runs for an empty result file, without the networks of a user's model."""
        return (solve.run for solve in self.solves(swept_names(self.settings())))

    def solves(self, swept: Sequence[str], stored: Container[Key] = ()) -> Iterator[Solve]:
        """Yield the work for the rows that are not stored, in a file with these swept keys.

        It goes trial by trial across the whole grid, so that half a sweep gives a whole figure.
        """
        for trial in range(self.config.trials):
            yield from self._solves_of(trial, swept, stored)

    def _solves_of(
        self, trial: int, swept: Sequence[str], stored: Container[Key]
    ) -> Iterator[Solve]:
        for point in self.points():
            point["trial"] = trial
            for entry in self.variants:
                for values in combinations(entry.axes):
                    keys = self._keys_by_rank(point | values | {"algorithm": entry.name}, swept)
                    missing = {rank: key for rank, key in keys.items() if key not in stored}
                    if missing:
                        yield from self._solves_for(missing, entry.method_at(values), point)

    def among(self, results: Results) -> Bools:
        """Mark the rows that are runs of this plan. `results` has the columns that it needs."""
        if not len(results):
            return np.zeros(0, np.bool_)
        swept = tuple(results.swept)
        first_trial = (solve.keys for solve in self._solves_of(0, swept, ()))
        cells = {key for keys in first_trial for key in keys}
        stored = results.keys()
        is_planned = [key._replace(trial=0) in cells for key in stored]
        return np.asarray(is_planned & (results["trial"] < self.config.trials))

    def points(self) -> Iterator[dict[str, Any]]:
        """Yield the values of the keys of each network of a trial."""
        for grid in self.source.grids:
            yield from combinations(grid)

    def _keys_by_rank(self, values: dict[str, Any], swept: Sequence[str]) -> dict[int | None, Key]:
        return {rank: Key.of(values | {"rank": rank}, swept) for rank in self._ranks}

    def _solves_for(
        self, keys: dict[int | None, Key], method: Method, point: dict[str, Any]
    ) -> Iterator[Solve]:
        if method.algorithm.iterative:
            for rank, key in keys.items():
                yield Solve(self._run(key, method, rank), [key], point)
        else:
            rows = list(keys.values())
            yield Solve(self._run(rows[0], method, None), rows, point)

    def _run(self, key: Key, method: Method, rank: int | None) -> PlannedRun:
        config = self.config
        return PlannedRun(
            key=key,
            method=method,
            base=self.source.given.get(key.network),
            gains=self.source.gains.get(key.network),
            seed=config.seed,
            objective=config.objective,
            rank=rank,
            is_traced=config.experiment == CONVERGENCE,
            power_db=tuple(sorted(config.power_db)),
        )

    def settings(self) -> Settings:
        """Return what the rows depend on beside their keys."""
        return {
            SWEEP: {WHOLE: self._sweep_settings().as_json()},
            ALGORITHM: {each.name: each.owner_settings().as_json() for each in self.variants},
            NETWORK: {name: each.as_json() for name, each in self.source.settings.items()},
        }

    def _sweep_settings(self) -> OwnerSettings:
        config = self.config
        fixed = {"experiment": config.experiment, "seed": config.seed, "rank": self._ranks[0]}
        if config.objective != EQUAL:  # older files have no such setting
            fixed["objective"] = config.objective
        fixed["power_db"] = sorted(config.power_db)
        families = config.values_of((*LINK_KEYS, *SHARING_KEYS))
        swept = [key for key in families if key not in USUAL_KEYS]
        if config.rank and (config.rank.is_swept or config.experiment == FIXED_RANK):
            swept.append("rank")
        swept += filter(self._differs_between_entries, SOLVER_SETTINGS)
        return OwnerSettings.of(fixed, tuple(swept))

    def _differs_between_entries(self, setting: str) -> bool:
        values = {each.axes[setting] for each in self.variants if setting in each.axes}
        return len(values) > 1

    def meta(self) -> dict[str, Any]:
        """Return what a result file records of this plan."""
        meta: dict[str, Any] = {
            "config": self._resolved_config(),
            "settings": self.settings(),
            "entries": {each.name: each.description() for each in self.variants},
        }
        if self.source.sets:
            meta["sets"] = self.source.sets
        if figures := self.config.figures:
            meta["figures"] = [each.model_dump(mode="json", exclude_unset=True) for each in figures]
        return meta

    def _resolved_config(self) -> dict[str, Any]:
        config = self.config
        apart = {"topology", "algorithm", "options", "figures"}
        resolved = config.model_dump(mode="json", exclude_none=True, exclude=apart)
        if not config.power_db:
            del resolved["channel"]
        resolved["topology"] = config.topology
        if self.model:
            resolved["topology"] = self.model.code.origin
            resolved["parameters"] = self.model.parameters_as_given()
            resolved["d_k"] = list(config.values_of(("d_k",)).get("d_k", ()))
        resolved["algorithm"] = [each.as_given() for each in self.variants]
        resolved["options"] = {each.name: each.options_as_given() for each in self.variants}
        return {key: value for key, value in resolved.items() if value not in ([], {})}
