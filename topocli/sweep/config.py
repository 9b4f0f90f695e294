"""The keys of a config, and what each may hold."""

import math
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, PlainSerializer, model_validator

from topocli.algorithms.registry import (
    ACCEPTANCE_TESTS,
    DEFAULT_ACCEPT,
    DEFAULT_TOLERANCE,
    ITERATIVE,
    known_name,
    proves,
)
from topocli.core import limits
from topocli.core.errors import InputError, shown
from topocli.core.values import (
    Count,
    KeyProblem,
    Natural,
    Place,
    Section,
    Tolerance,
    one_of,
    real,
    sweep,
    whole,
)
from topocli.reading.options import FORMATS, SLICE_AXES, UNITS, placeholder, slice_choice

# Each topology's own key, which is also its column in the result file.
TOPOLOGY_KEYS = {"random": "p", "geometric": "radius", "ring": "neighbours"}
CHANNELS = {
    "random": "the paper's random path loss and fading on the links, with noise at -120 dB",
    "gains": "the given gains, weak links included, with noise at 0 dB",
}
ANY_STREAMS = "any"  # as d_k: the stream count is searched too
EQUAL, SUM = "equal", "sum"  # as the objective of that search

_HOMES = {key: f"topology: {name}" for name, key in TOPOLOGY_KEYS.items()} | {
    "power_db": "experiment: sum_rate",
    "channel": "experiment: sum_rate",
    "rank": "experiment: convergence",
}


def _streams(value: object) -> str:
    """As the result file has it: `2` for all users, `1,2,1` for each, or `any`."""
    count = whole(1, limits.STREAMS_PER_USER)
    if isinstance(value, str) and value.strip().isalpha():
        if value.strip().lower() != ANY_STREAMS:
            raise InputError(f"must be a whole number or {ANY_STREAMS}, got {shown(value)}")
        return ANY_STREAMS
    if isinstance(value, str) and "," in value:
        raise InputError(f"is {value}; write [{value}] to sweep, or [[{value}]] for one per user")
    if isinstance(value, list) and len(value) < 2:
        raise InputError(f"has the inner list {shown(value)}; give one count per user, or a number")
    return ",".join(str(count(each)) for each in (value if isinstance(value, list) else [value]))


def parse_streams(d_k: str) -> int | list[int]:
    """A search over any number of streams starts from the network with one."""
    if d_k == ANY_STREAMS:
        return 1
    return [int(count) for count in d_k.split(",")] if "," in d_k else int(d_k)


def _without_repeats(value: object) -> object:
    """Nobody sweeps over one count twice: such a list was meant to give one count per user."""
    flat = isinstance(value, list) and all(isinstance(each, str) for each in value)
    if isinstance(value, list) and flat and len(set(value)) < len(value):
        raise InputError(f"repeats a value; for one count per user write [[{', '.join(value)}]]")
    return value


Streams = Annotated[tuple[str, ...], sweep(_streams), BeforeValidator(_without_repeats)]
Probabilities = Annotated[tuple[float, ...], sweep(real(0, 1))]
# Stored as text, since JSON has no NaN.
Placeholder = Annotated[float, BeforeValidator(placeholder), PlainSerializer(str, when_used="json")]


class MatrixFile(Section):
    """A config's entry for a file of links or sharing, with the options for reading it."""

    file: str | None = None
    format: Annotated[str, BeforeValidator(one_of(*FORMATS))] | None = None
    variable: str | None = None
    slice: Annotated[int | str, BeforeValidator(slice_choice)] | None = None
    threshold: Annotated[float, BeforeValidator(real())] | None = None
    gains_in: Annotated[str, BeforeValidator(one_of(*UNITS))] | None = None
    no_link: Placeholder | None = None
    slice_axis: Annotated[str, BeforeValidator(one_of(*SLICE_AXES))] | None = None
    transpose: bool = False
    undirected: bool = False
    keep_diagonal: bool = False


class GivenNetwork(MatrixFile):
    """An entry of `networks`: links written out or in a file, with their sharing and streams."""

    name: Annotated[str, Field(min_length=1, max_length=200)] | None = None
    links: list[Any] | None = None
    side_information: bool = False
    users: Annotated[int, BeforeValidator(whole(1, limits.USERS))] | None = None
    sharing: Any = "none"
    d_k: Streams | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.links is None) == (self.file is None):
            raise InputError("needs either links or file in each entry")
        if self.links is not None:
            for key in sorted(self.model_fields_set - {"name", "links", "sharing", "d_k"}):
                raise KeyProblem((key,), "only applies to a file; remove it")
        return self


class Config(Section):
    """The checked keys of a sweep. A key that can be swept holds the tuple of its values."""

    experiment: Annotated[str, BeforeValidator(one_of("dof", "sum_rate", "convergence"))] = "dof"
    topology: Annotated[str, BeforeValidator(one_of(*TOPOLOGY_KEYS))] = "random"
    K: Annotated[tuple[int, ...], sweep(whole(1, limits.USERS))] = ()
    p: Probabilities = ()
    radius: Annotated[tuple[float, ...], sweep(real(0, 1.5))] = ()
    neighbours: Annotated[tuple[int, ...], sweep(whole(0, limits.USERS))] = ()
    q: Probabilities = ()
    networks: Annotated[list[GivenNetwork], Field(min_length=1)] | None = None
    d_k: Streams = ("1",)
    objective: Annotated[str, BeforeValidator(one_of(EQUAL, SUM))] = EQUAL
    algorithm: Annotated[tuple[str, ...], sweep(known_name)]
    trials: Count = 1
    seed: Natural = 0
    tolerance: Tolerance = DEFAULT_TOLERANCE
    accept: Annotated[str, BeforeValidator(one_of(*ACCEPTANCE_TESTS))] = DEFAULT_ACCEPT
    options: dict[str, Any] = Field(default_factory=dict)
    power_db: Annotated[tuple[float, ...], sweep(real(-200, 200))] = ()
    channel: Annotated[str, BeforeValidator(one_of(*CHANNELS))] = "random"
    rank: Annotated[int, BeforeValidator(whole(1, limits.STREAMS))] | None = None

    @property
    def parameter(self) -> str:
        return TOPOLOGY_KEYS[self.topology]

    @property
    def runs(self) -> int:
        """If each entry is one network; see `Plan.runs`."""
        if self.networks:
            points = sum(len(entry.d_k or self.d_k) for entry in self.networks)
        else:
            points = math.prod(map(len, (self.K, getattr(self, self.parameter), self.q, self.d_k)))
        return points * len(self.algorithm) * self.trials

    @model_validator(mode="after")
    def _keys_belong_together(self) -> Self:
        generated = {"K", "q", "topology", *TOPOLOGY_KEYS.values()}
        needed = set() if self.networks else {"K", "q", self.parameter}
        allowed = needed if self.networks else needed | {"topology"}
        reason = "given networks" if self.networks else f"topology {self.topology}"
        self._require(needed, generated - allowed, reason)
        extra = {"sum_rate": {"power_db"}, "convergence": {"rank"}}.get(self.experiment, set())
        foreign = {"rank"} if self.experiment == "sum_rate" else {"power_db", "channel", "rank"}
        self._require(extra, foreign - extra, f"experiment {self.experiment}")
        if self.experiment == "convergence":
            for name in sorted(set(self.algorithm) - set(ITERATIVE)):
                raise KeyProblem(
                    ("algorithm",),
                    f"{name} has no iterations to trace; choose from {', '.join(ITERATIVE)}",
                )
        self._streams_suit_the_question()
        if self.channel == "gains":
            self._every_network_has_gains()
        limits.RUNS.check(self.runs, "runs in the grid")
        return self

    def _streams_suit_the_question(self) -> None:
        others = ", ".join(name for name in self.algorithm if not proves(name))
        entries = self.networks or []
        used: dict[Place, tuple[str, ...]] = {
            ("networks", i, "d_k"): entry.d_k for i, entry in enumerate(entries) if entry.d_k
        }
        if len(used) < max(1, len(entries)):
            used["d_k",] = self.d_k
        for place, counts in used.items():
            if self.objective == SUM and set(counts) != {ANY_STREAMS}:
                raise KeyProblem(
                    ("objective",),
                    f"can be {SUM} only with d_k: {ANY_STREAMS}, as it chooses each user's streams",
                )
            if others and ANY_STREAMS in counts:
                raise KeyProblem(
                    place,
                    f"can be {ANY_STREAMS} only for the algorithm exact, not for {others}; give "
                    "a number, or run them apart, which may be into the same result file",
                )

    def _every_network_has_gains(self) -> None:
        if not self.networks:
            raise KeyProblem(
                ("channel",), "can be gains only with networks, each with a file and a threshold"
            )
        for i, entry in enumerate(self.networks):
            if entry.file is None or entry.threshold is None:
                raise KeyProblem(
                    ("networks", i),
                    f"entry {i + 1}: channel gains needs a file of gains, and the threshold "
                    "above which a gain is a link",
                )
            for key in ("undirected", "side_information", "keep_diagonal"):
                if getattr(entry, key):
                    raise KeyProblem(
                        ("networks", i, key), "has no meaning with channel gains; remove it"
                    )

    def _require(self, needed: set[str], foreign: set[str], reason: str) -> None:
        for key in sorted(foreign & self.model_fields_set):
            remedy = (
                f"set {_HOMES[key]}, or remove it"
                if key in _HOMES and not self.networks
                else "remove it"
            )
            raise KeyProblem((key,), f"has no meaning with {reason}; {remedy}")
        for key in sorted(needed - self.model_fields_set):
            raise KeyProblem((key,), f"is missing; {reason} needs it")
