"""A checked config → its grid of tasks, and the settings that stored rows must match."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from topocli.algorithms.memory import check_memory, check_network_memory
from topocli.algorithms.registry import Method
from topocli.core import limits
from topocli.core.errors import InputError
from topocli.core.values import KeyProblem, blaming
from topocli.core.version import __version__
from topocli.network.channel import Gains
from topocli.network.generators import TOPOLOGIES
from topocli.network.model import Network, stream_counts
from topocli.questions.request import AnyStreams, LeastRank, Question
from topocli.reading.many import Notes
from topocli.sweep.config import (
    ANY_STREAMS,
    CHANNELS,
    EQUAL,
    TOPOLOGY_KEYS,
    Config,
    GivenNetwork,
    parse_streams,
)
from topocli.sweep.given import Given, is_set, load_given, load_set
from topocli.sweep.results import Key, Settings


class Task(NamedTuple):
    """All that a worker needs for one run."""

    key: Key
    method: Method
    given: Network | None  # None if the key describes a generated network
    seed: int
    power_db: tuple[float, ...]
    rank: int | None
    gains: Gains | None  # None if rates are for the paper's random channel
    question: Question
    version: str = __version__


@dataclass(frozen=True)
class Plan:
    """A config with its algorithms resolved and its networks read: all that its runs need."""

    config: Config
    methods: list[Method]
    given: dict[tuple[str, str], Network] = field(default_factory=dict)  # by name and d_k
    networks: dict[str, Network] = field(default_factory=dict)  # with one stream per user
    gains: dict[str, Gains] = field(default_factory=dict)  # by name, if they are the channel
    sets: dict[str, str] = field(default_factory=dict)  # a name → its pattern, folder or stack
    notes: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)  # why, for each such network of a set

    @property
    def runs(self) -> int:
        """Points × algorithms × trials."""
        return len(self.given) * len(self.methods) * self.config.trials or self.config.runs

    def points(self) -> Iterator[Key]:
        """The grid without its algorithms and trials."""
        config = self.config
        for (name, d_k), network in self.given.items():
            yield Key(name, network.users, None, None, None, None, d_k, "", 0)
        values = getattr(config, config.parameter)
        for K, value, q, d_k in product(config.K, values, config.q, config.d_k):
            shape = dict.fromkeys(TOPOLOGY_KEYS.values()) | {config.parameter: value}
            yield Key(config.topology, K, q=q, d_k=d_k, algorithm="", trial=0, swept=(), **shape)

    def tasks(self) -> Iterator[Task]:
        """Trial by trial across the whole grid, so that half a sweep gives a whole figure."""
        config, powers = self.config, tuple(sorted(self.config.power_db))
        for trial in range(config.trials):
            for point, method in product(self.points(), self.methods):
                key = point._replace(algorithm=method.name, trial=trial)
                given = self.given.get((key.network, key.d_k))
                gains = self.gains.get(key.network)
                question = question_of(key.d_k, config.objective)
                yield Task(key, method, given, config.seed, powers, config.rank, gains, question)

    def settings(self) -> Settings:
        config = self.config
        whole = {"experiment": config.experiment, "seed": config.seed, "rank": config.rank}
        if config.objective != EQUAL:  # older files have no such setting
            whole["objective"] = config.objective
        return {
            "sweep": {"": whole | {"power_db": sorted(config.power_db)}},
            "algorithm": {
                m.name: {
                    "revision": m.revision,
                    "tolerance": m.tolerance,
                    "accept": m.accept,
                    **m.options,
                }
                for m in self.methods
            },
            "network": {
                name: {"links": _digest(network.links), "sharing": _digest(network.sharing)}
                | ({"gains": _gains_digest(self.gains[name])} if self.gains else {})
                for name, network in self.networks.items()
            },
        }

    def resolved_config(self) -> dict[str, Any]:
        resolved = self.config.model_dump(mode="json", exclude_none=True)
        if not self.config.power_db:
            del resolved["channel"]
        resolved["options"] = {method.name: method.options for method in self.methods}
        return {key: value for key, value in resolved.items() if value != []}


def make_plan(config: Config, methods: list[Method], folder: Path) -> Plan:
    """With every given network read. The files are relative to `folder`."""
    plan = Plan(config, methods)
    for position, entry in enumerate(config.networks or []):
        with blaming(("networks", position), f"entry {position + 1}: "):
            if is_set(entry, folder):
                _add_set(plan, entry, folder)
            else:
                name, given = load_given(entry, position, folder, config.channel == "gains")
                _add(plan, name, given, _at_each_count(plan, entry, given.network))
                plan.notes.extend(given.notes)
    if not config.networks:
        _check_generated(config, methods)
    plan.notes.extend(_channel_notes(config))
    return plan


def _add_set(plan: Plan, entry: GivenNetwork, folder: Path) -> None:
    """A network that cannot be read, or does not suit the config, is skipped."""
    notes, skipped, before = Notes(f"of {entry.file}"), list[str](), len(plan.sets)
    for name, found in load_set(entry, folder, plan.config.channel == "gains", plan.notes):
        try:
            if isinstance(given := found.value, InputError):
                raise given
            networks = _at_each_count(plan, entry, given.network)
        except InputError as error:
            why = error.sentence() if isinstance(error, KeyProblem) else str(error)
            skipped.append(found.named(why))
            continue
        _add(plan, name, given, networks)
        notes.add(found.name, given.notes)
        plan.sets[name] = entry.name or str(entry.file)
    if len(plan.sets) == before:
        raise InputError(f"none of its networks can be used; the first: {skipped[0]}")
    plan.notes.extend([*notes.lines(), *(f"skipped {each}" for each in skipped)])
    plan.skipped.extend(skipped)


def _at_each_count(plan: Plan, entry: GivenNetwork, single: Network) -> dict[str, Network]:
    config, networks = plan.config, {}
    for d_k in entry.d_k or config.d_k:
        counts = parse_streams(d_k)
        network = single if counts == 1 else Network(single.links, single.sharing, counts)
        _check_rank(config.rank, int(network.streams.sum()))
        for method in plan.methods:
            check_network_memory(method, network, config.rank or 1)
        networks[d_k] = network
    return networks


def _add(plan: Plan, name: str, given: Given, by_count: dict[str, Network]) -> None:
    if name in plan.networks:
        raise InputError(f"the name {name} is taken; give each entry a name of its own")
    plan.networks[name] = given.network
    plan.given.update({(name, d_k): network for d_k, network in by_count.items()})
    if given.gains:
        plan.gains[name] = given.gains
    limits.RUNS.check(plan.runs, "runs in the grid")


def _channel_notes(config: Config) -> list[str]:
    if not config.power_db:
        return []
    notes = [f"channel: {CHANNELS[config.channel]}"]
    if "channel" not in config.model_fields_set:
        notes += [
            f"{entry.file}: its gains only decide the links; for rates on them, set channel: gains"
            for entry in config.networks or []
            if entry.threshold is not None
        ]
    return notes


def _check_generated(config: Config, methods: list[Method]) -> None:
    """The smallest and the largest networks of the grid decide."""
    for K, d_k in product({min(config.K), max(config.K)}, config.d_k):
        with blaming(("d_k",), f"does not fit K = {K}: "):
            m = int(stream_counts(parse_streams(d_k), K).sum())
        _check_rank(config.rank, m)
        density = TOPOLOGIES[config.topology].density(K, max(getattr(config, config.parameter)))
        rows = m / K * (1 + (K - 1) * density)
        columns = m * (1 + (K - 1) * density * max(config.q))
        with blaming(("K",), f"= {K} is too large for links this dense: "):
            for method in methods:
                check_memory(method, m, columns, rows * columns, config.rank or 1)


def _check_rank(rank: int | None, m: int) -> None:
    if rank and rank > m:
        raise KeyProblem(("rank",), f"must be at most the number of streams, {m}, got {rank}")


def _gains_digest(gains: Gains) -> str:
    return _digest(gains.power if gains.amplitude is None else gains.amplitude)


def _digest(matrix: Any) -> str:
    return f"{len(matrix)}x{matrix.shape[1]}-{hashlib.sha256(matrix.tobytes()).hexdigest()[:16]}"


def question_of(d_k: str, objective: str) -> Question:
    """What a run with these settings asks."""
    return AnyStreams(is_demand=objective == EQUAL) if d_k == ANY_STREAMS else LeastRank()
