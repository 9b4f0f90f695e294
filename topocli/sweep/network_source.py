"""Where the networks of a sweep come from, and how a run's network follows from its key."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from topocli.core.errors import Message, Note
from topocli.core.values import KeyProblem
from topocli.network.channel import Gains
from topocli.network.generators import drawn_links, drawn_sharing
from topocli.network.model import Network
from topocli.sweep.axes import Axes
from topocli.sweep.config import Config, parse_streams
from topocli.sweep.stored_settings import OwnerSettings

# The largest value of each key that counts something, for K users.
_MOST = {"cross_links": lambda K: K * (K - 1), "heard": lambda K: K, "cache": lambda K: K - 1}


@dataclass
class NetworkSource:
    """The networks of a sweep. A random topology fills only the first field."""

    grids: list[Axes] = field(default_factory=list)  # each has `network`, `K` and `d_k`
    settings: dict[str, OwnerSettings] = field(default_factory=dict)  # by the name in `network`
    given: dict[str, Network] = field(default_factory=dict)  # with one stream per user
    gains: dict[str, Gains] = field(default_factory=dict)  # if they are the channel
    sets: dict[str, str] = field(default_factory=dict)  # a name → its pattern, folder or stack
    notes: list[Note] = field(default_factory=list)
    skipped: list[Message] = field(default_factory=list)  # why, for each such network of a set


def network_of(values: Mapping[str, Any], seed: int, base: Network | None = None) -> Network:
    """Return the network of the run whose keys have these values.

    `base` is a given network, or one that a user's model drew. It supplies what the keys do not.
    """
    links = drawn_links(values, seed)
    sharing = drawn_sharing(values, seed)
    if base is None:
        assert links is not None
        assert sharing is not None
        return Network(links, sharing, parse_streams(values["d_k"]))
    streams = parse_streams(values["d_k"]) if "d_k" in values else base.streams
    return Network(base.links, base.sharing if sharing is None else sharing, streams)


def check_counts(config: Config, K: int) -> None:
    """Refuse more links or messages than K users have."""
    for key, values in config.values_of(tuple(_MOST)).items():
        most = _MOST[key](K)
        if max(values) > most:
            raise KeyProblem((key,), f"must be at most {most} for K = {K}, got {max(values)}")


def check_rank(config: Config, streams: int) -> None:
    """Refuse a rank above the number of streams."""
    rank = config.highest_rank
    if rank and rank > streams:
        raise KeyProblem(("rank",), f"must be at most the number of streams, {streams}, got {rank}")
