"""Who hears whom, who holds which message, and how many streams each message has."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from topocli.core import limits
from topocli.core.array_types import Bools, Ints
from topocli.core.errors import InputError, shown

_MOST_NAMED = 8  # transmitters in a message


class CutOff(InputError):
    """A receiver hears no holder of its message."""


@dataclass(frozen=True, init=False, eq=False)
class Network:
    """A partially connected interference network with message sharing (Section II-A).

    Args:
        links: K × T; `links[k, j]` says that receiver k hears transmitter j. An array of 0 and 1,
            a sparse matrix, nested lists, or one string of digits for each row.
        sharing: T × K; `sharing[j, i]` says that transmitter j holds message i. A matrix as for
            the links, "full", or "none", where each transmitter holds only its own.
        streams: the number of streams d_k, for all messages or for each. A user with 0 is silent.

    Attributes:
        links, sharing, streams: the same as read-only arrays, K × T, T × K and K.
        users, transmitters: K and T.

    >>> ring = Network(["110", "011", "101"], sharing="full", streams=[2, 1, 1])
    >>> ring.users, ring.owner.tolist()
    (3, [0, 0, 1, 2])
    """

    links: Bools
    sharing: Bools
    streams: Ints
    _user_names: tuple[str, ...] = ()

    def __init__(
        self,
        links: ArrayLike,
        sharing: ArrayLike = "none",
        streams: int | Sequence[int] | Ints = 1,
    ) -> None:
        heard = binary_matrix(links, "links")
        held = sharing_matrix(sharing, *heard.shape)
        counts = stream_counts(streams, len(heard))
        cut_off = np.flatnonzero(~(heard & held.T).any(axis=1))
        if len(cut_off):
            names = ", ".join(map(str, np.flatnonzero(heard[cut_off[0]])[:_MOST_NAMED] + 1))
            hears = f"only transmitter {names}" if names else "indeed no transmitter"
            raise CutOff(
                f"receiver {cut_off[0] + 1} (counting from 1) hears no holder of its message, "
                f"{hears}, so no rank has a scheme; add a link or share the message"
            )
        self.__setstate__({"links": heard, "sharing": held, "streams": counts})

    def __setstate__(self, state: dict[str, Bools | Ints | tuple[str, ...]]) -> None:
        """Pickle and copy call this too, and the arrays that they bring are writable."""
        for name, value in state.items():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
            object.__setattr__(self, name, value)

    def __repr__(self) -> str:
        counts = sorted({int(self.streams.min()), int(self.streams.max())})
        shared = self.sharing.sum() - self.sharing.trace()
        return (
            f"Network(users={self.users}, transmitters={self.transmitters}, "
            f"links={self.links.sum()}, shared messages={shared}, "
            f"streams={' to '.join(map(str, counts))})"
        )

    @property
    def users(self) -> int:
        """The number of receivers, K."""
        return int(self.links.shape[0])

    @property
    def transmitters(self) -> int:
        """The number of transmitters, T."""
        return int(self.links.shape[1])

    @cached_property
    def owner(self) -> Ints:
        """The user of each of the m streams."""
        owner = np.repeat(np.arange(self.users), self.streams)
        owner.flags.writeable = False
        return owner

    def streams_of(self, user: int) -> slice:
        """Return where the streams of one user stand among all m."""
        first = int(np.searchsorted(self.owner, user))
        return slice(first, first + int(self.streams[user]))


def with_user_names(network: Network, names: Sequence[str]) -> Network:
    """Return the same network, which remembers what its file called the users."""
    named = copy.copy(network)
    named.__setstate__({"_user_names": tuple(names)})
    return named


def user_names(network: Network) -> tuple[str, ...]:
    """Return what the network's file called the users, if anything."""
    return network._user_names


def dense_array(value: ArrayLike, name: str) -> NDArray[Any]:
    """Return an array, nested lists or a sparse matrix as an array, or refuse it by this name."""
    if hasattr(value, "toarray"):
        limits.USERS.check(max(np.shape(value)), f"the side of {name}")
        value = value.toarray()
    try:
        return np.asarray(value)
    except ValueError:
        raise InputError(f"the rows of {name} differ in length; make them equal") from None


def binary_matrix(value: ArrayLike, name: str) -> Bools:
    """Return a fresh Boolean matrix from an array, nested lists or one string of digits per row."""
    if isinstance(value, list | tuple) and value and all(isinstance(row, str) for row in value):
        rows = ["".join(str(row).split()) for row in value]
        for number, row in enumerate(rows, 1):
            if row.strip("01"):
                raise InputError(f"{name} row {number} is {shown(row)}; use only 0 and 1")
        value = [np.frombuffer(row.encode(), np.uint8) == ord("1") for row in rows]
    matrix = dense_array(value, name)
    if matrix.ndim != 2 or matrix.size == 0 or matrix.dtype.kind not in "biuf":
        raise InputError(f"{name} must be a matrix of 0 and 1, got {shown(value)}")
    limits.USERS.check(max(matrix.shape), f"the side of {name}")
    other = (matrix != 0) & (matrix != 1)
    if other.any():
        i, j = np.unravel_index(other.argmax(), other.shape)
        raise InputError(f"{name} has {matrix[i, j]} in row {i + 1}, column {j + 1}; use 0 or 1")
    return np.array(matrix, dtype=np.bool_, order="C")


def stream_counts(streams: int | Sequence[int] | Ints, users: int) -> Ints:
    """Return one stream count per user, from one count for all or a list of them."""
    counts = np.asarray(streams, dtype=object)
    if counts.ndim and counts.shape != (users,):
        raise InputError(f"{counts.size} stream counts for {users} users; give one, or one each")
    for count in counts.flat:
        is_number = isinstance(count, Real) and not isinstance(count, bool)
        if not is_number or count < 0 or count % 1 != 0:
            raise InputError(f"a stream count must be a whole number from 0, got {shown(count)}")
        limits.STREAMS_PER_USER.check(int(count), "streams of one user")
    each = np.broadcast_to(counts, users).astype(np.int64)
    if not each.any():
        raise InputError("every stream count is 0; at least one user needs a stream")
    limits.STREAMS.check(int(each.sum()), "streams in all")
    return each


def sharing_matrix(sharing: ArrayLike, users: int, transmitters: int) -> Bools:
    """Return the T × K sharing, from "none", "full" or a matrix."""
    if not isinstance(sharing, str):
        held = binary_matrix(sharing, "sharing")
        if held.shape != (transmitters, users):
            raise InputError(
                f"sharing is {held.shape[0]} x {held.shape[1]}, but needs one row per transmitter "
                f"and one column per message: {transmitters} x {users}"
            )
        return held
    if sharing.lower() == "full":
        return np.ones((transmitters, users), dtype=np.bool_)
    if sharing.lower() != "none":
        raise InputError(f"sharing must be none, full or a matrix, got {shown(sharing)}")
    if users != transmitters:
        raise InputError(
            f"sharing 'none' has no meaning with {users} receivers and {transmitters} "
            "transmitters; give the sharing as full or as a matrix"
        )
    return np.eye(users, dtype=np.bool_)
