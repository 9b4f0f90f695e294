"""The keys of a config, and what each may hold."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, Self

from pydantic import (
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    create_model,
    model_validator,
)

from topocli.algorithms.own_code.function import names_own_function
from topocli.algorithms.registry import ACCEPTANCE_TESTS, DEFAULT_ACCEPT, DEFAULT_TOLERANCE
from topocli.core import limits
from topocli.core.errors import InputError, shown
from topocli.core.values import (
    Count,
    KeyProblem,
    Natural,
    Section,
    is_range,
    one_of,
    real,
    several,
    sweep,
    tolerance,
    whole,
)
from topocli.reading.config_keys import config_fields
from topocli.sweep.figure_settings import FigureSettings

# The experiments, each with the keys that it needs and those that it also allows.
DOF = "dof"
SUM_RATE = "sum_rate"
CONVERGENCE = "convergence"
FIXED_RANK = "fixed_rank"
_NEEDED = {DOF: (), SUM_RATE: ("power_db",), CONVERGENCE: ("rank",), FIXED_RANK: ("rank",)}
_ALLOWED = _NEEDED | {SUM_RATE: ("power_db", "channel")}

# Each topology takes one of its keys. That names a family of links, and is a column too.
TOPOLOGIES = {
    "random": ("p", "cross_links"),
    "geometric": ("radius",),
    "ring": ("neighbours",),
    "nearest": ("heard",),
}
LINK_KEYS = tuple(key for keys in TOPOLOGIES.values() for key in keys)
SHARING_KEYS = ("q", "cache")
CHANNELS = {
    "random": "the paper's random path loss and fading on the links, with noise at -120 dB",
    "gains": "the given gains, weak links included, with noise at 0 dB",
}
ANY_STREAMS = "any"  # as d_k: the stream count is searched too
OWN_STREAMS = ""  # as d_k: the counts are those that a user's model gave its network
# What that search makes largest: the DoF that all users get, or the sum over the users.
EQUAL = "equal"
SUM = "sum"

_LARGEST_RADIUS = 1.5  # more than the diagonal of the unit square
_LARGEST_POWER = 200  # dB
_LONGEST_NAME = 200

# What a key needs beside it, for the error that meets it elsewhere.
_HOMES = {
    **{key: f"topology: {name}" for name, keys in TOPOLOGIES.items() for key in keys},
    "parameters": "topology: FILE.py:FUNCTION",
    "power_db": f"experiment: {SUM_RATE}",
    "channel": f"experiment: {SUM_RATE}",
    "rank": f"experiment: {FIXED_RANK} or {CONVERGENCE}",
}


class SettingValues(NamedTuple):
    """The values of a setting that makes rows stale when it changes, unless it is swept."""

    values: tuple[Any, ...]
    is_swept: bool = False  # it was given as a list or a range, even one of a single value

    @classmethod
    def of(cls, convert: Callable[[Any], Any], given: object) -> "SettingValues":
        """Convert one value, a list or a range."""
        return cls(several(convert, given), isinstance(given, list) or is_range(given))

    def as_json(self) -> Any:
        """Return the list of the values if they are swept, and else the one value."""
        return list(self.values) if self.is_swept else self.values[0]


def _setting(convert: Callable[[Any], Any]) -> PlainValidator:
    return PlainValidator(lambda given: SettingValues.of(convert, given))


def _streams(value: object) -> str:
    """Convert to the text that the result file has: `2` for all, `1,2,1` for each, or `any`."""
    count = whole(1, limits.STREAMS_PER_USER)
    if isinstance(value, str) and value.strip().isalpha():
        if value.strip().lower() != ANY_STREAMS:
            raise InputError(f"must be a whole number or {ANY_STREAMS}, got {shown(value)}")
        return ANY_STREAMS
    if isinstance(value, str) and "," in value:
        raise InputError(f"is {value}; write [{value}] to sweep, or [[{value}]] for one per user")
    if isinstance(value, list) and len(value) < 2:
        raise InputError(f"has the inner list {shown(value)}; give one count per user, or a number")
    counts = value if isinstance(value, list) else [value]
    return ",".join(str(count(each)) for each in counts)


def parse_streams(d_k: str) -> int | list[int]:
    """Return the stream counts of a network. A search over any number starts from one each."""
    if d_k == ANY_STREAMS:
        return 1
    return [int(count) for count in d_k.split(",")] if "," in d_k else int(d_k)


def _without_repeats(value: object) -> object:
    """Nobody sweeps over one count twice: such a list was meant to give one count per user."""
    if not isinstance(value, list) or not all(isinstance(each, str) for each in value):
        return value
    if len(set(value)) < len(value):
        raise InputError(f"repeats a value; for one count per user write [[{', '.join(value)}]]")
    return value


def _topology(value: object) -> object:
    if names_own_function(value):
        return value
    if ":" in str(value):
        raise InputError(f"is {shown(value)}; for a model of your own, write FILE.py:FUNCTION")
    return one_of(*TOPOLOGIES)(value)


_AS_GIVEN = PlainSerializer(SettingValues.as_json)
Tolerances = Annotated[SettingValues, _setting(tolerance), _AS_GIVEN]
AcceptanceTests = Annotated[SettingValues, _setting(one_of(*ACCEPTANCE_TESTS)), _AS_GIVEN]
Ranks = Annotated[SettingValues, _setting(whole(1, limits.STREAMS)), _AS_GIVEN]
Streams = Annotated[tuple[str, ...], sweep(_streams), BeforeValidator(_without_repeats)]
Probabilities = Annotated[tuple[float, ...], sweep(real(0, 1))]
UserCounts = Annotated[tuple[int, ...], sweep(whole(1, limits.USERS))]
OtherUserCounts = Annotated[tuple[int, ...], sweep(whole(0, limits.USERS))]
Name = Annotated[str, Field(min_length=1, max_length=_LONGEST_NAME)]

if TYPE_CHECKING:
    _NetworkOptions = Section
    _SharingOptions = Section
else:
    _NetworkOptions = create_model("NetworkOptions", __base__=Section, **config_fields())
    _SharingOptions = create_model("SharingOptions", __base__=Section, **config_fields(True))


class SharingFile(_SharingOptions):
    """A file of sharing, with the options for reading it."""

    file: str


class GivenNetwork(_NetworkOptions):
    """An entry of `networks`: links written out or in a file, with their sharing and streams."""

    name: Name | None = None
    file: str | None = None
    links: list[Any] | None = None
    sharing: Any = "none"
    d_k: Streams | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.links is None) == (self.file is None):
            raise InputError("needs either links or file in each entry")
        for_a_file = self.model_fields_set - {"name", "links", "sharing", "d_k"}
        if self.links is not None and for_a_file:
            raise KeyProblem((min(for_a_file),), "only applies to a file; remove it")
        return self


class Config(Section):
    """The checked keys of a sweep. A key that always sweeps holds the tuple of its values.

    `algorithm`, `options` and `parameters` are checked later, against the code that they are for.
    """

    experiment: Annotated[str, BeforeValidator(one_of(*_NEEDED))] = DOF
    topology: Annotated[Any, BeforeValidator(_topology)] = "random"
    K: UserCounts = ()
    p: Probabilities = ()
    cross_links: Annotated[tuple[int, ...], sweep(whole(0))] = ()
    radius: Annotated[tuple[float, ...], sweep(real(0, _LARGEST_RADIUS))] = ()
    neighbours: OtherUserCounts = ()
    heard: UserCounts = ()
    parameters: dict[str, Any] = Field(default_factory=dict)
    q: Probabilities = ()
    cache: OtherUserCounts = ()
    networks: Annotated[list[GivenNetwork], Field(min_length=1)] | None = None
    d_k: Streams = ("1",)
    objective: Annotated[str, BeforeValidator(one_of(EQUAL, SUM))] = EQUAL
    algorithm: Any
    trials: Count = 1
    seed: Natural = 0
    tolerance: Tolerances = SettingValues((DEFAULT_TOLERANCE,))
    accept: AcceptanceTests = SettingValues((DEFAULT_ACCEPT,))
    options: dict[str, Any] = Field(default_factory=dict)
    power_db: Annotated[tuple[float, ...], sweep(real(-_LARGEST_POWER, _LARGEST_POWER))] = ()
    channel: Annotated[str, BeforeValidator(one_of(*CHANNELS))] = "random"
    rank: Ranks | None = None
    figures: list[FigureSettings] = Field(default_factory=list)

    @property
    def has_own_model(self) -> bool:
        """Whether `topology` is a function of the user's."""
        return names_own_function(self.topology)

    @property
    def highest_rank(self) -> int | None:
        """The highest rank that is asked for; None if the least rank is searched."""
        return max(self.rank.values) if self.rank else None

    def values_of(self, keys: tuple[str, ...]) -> dict[str, tuple[Any, ...]]:
        """Return the values of those of these keys that the config has."""
        return {key: getattr(self, key) for key in keys if key in self.model_fields_set}

    @model_validator(mode="after")
    def _keys_belong_together(self) -> Self:
        self._check_network_keys()
        experiment = f"experiment {self.experiment}"
        self._refuse({"power_db", "channel", "rank"} - set(_ALLOWED[self.experiment]), experiment)
        for key in _NEEDED[self.experiment]:
            self._need_one_of((key,), experiment)
        return self

    def _check_network_keys(self) -> None:
        if self.networks:
            source = "given networks"
            self._refuse({"topology", "K", "parameters", *LINK_KEYS}, source, "remove it")
        elif self.has_own_model:
            source = "a model of your own"
            self._refuse(set(LINK_KEYS), source, "put it under parameters, or remove it")
            self._need_one_of(("K",), source)
        else:
            source = f"topology {self.topology}"
            own_keys = TOPOLOGIES[self.topology]
            self._refuse({"parameters", *LINK_KEYS} - set(own_keys), source)
            for keys in (("K",), own_keys, SHARING_KEYS):
                self._need_one_of(keys, source)
        self._refuse_both(SHARING_KEYS)

    def _refuse(self, foreign: set[str], reason: str, remedy: str | None = None) -> None:
        for key in sorted(foreign & self.model_fields_set):
            remedy = remedy or f"set {_HOMES[key]}, or remove it"
            raise KeyProblem((key,), f"has no meaning with {reason}; {remedy}")

    def _need_one_of(self, keys: tuple[str, ...], reason: str) -> None:
        self._refuse_both(keys)
        if not self.values_of(keys):
            others = "".join(f", or {key} in its place" for key in keys[1:])
            raise KeyProblem((keys[0],), f"is missing; {reason} needs it{others}")

    def _refuse_both(self, keys: tuple[str, ...]) -> None:
        given = list(self.values_of(keys))
        if len(given) > 1:
            raise KeyProblem((given[1],), f"takes the place of {given[0]}; keep one of them")
