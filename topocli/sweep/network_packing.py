"""The networks that a user's model drew, as a result file keeps them.

Reading a result file must never run the model, so each row holds its network. In memory and in
the journal that is a short text. The file has each distinct network once.
"""

import base64
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from topocli.core import limits
from topocli.core.errors import InputError
from topocli.network.model import Network
from topocli.storage.numpy_files import Arrays

KEPT_NETWORK = "drawn_network"  # the column; it has no text in rows of other networks

_SIDE = np.dtype("<u2")
_HEADER = 2 * _SIDE.itemsize


def packed(network: Network) -> str:
    """Return K and T, a byte for each stream count, and the bits of the links and the sharing."""
    sides = np.array(network.links.shape, _SIDE)
    bits = np.packbits(np.concatenate([network.links.ravel(), network.sharing.ravel()]))
    raw = sides.tobytes() + network.streams.astype(np.uint8).tobytes() + bits.tobytes()
    return base64.b64encode(raw).decode()


def unpacked(text: str) -> Network:
    """Return the network that `packed` was given."""
    try:
        return _network_in(base64.b64decode(text))
    except ValueError as error:
        raise InputError(f"a stored network is damaged ({error})") from None


def _network_in(raw: bytes) -> Network:
    K, T = np.frombuffer(raw[:_HEADER], _SIDE).tolist()
    limits.USERS.check(max(K, T), "the side of a stored network")
    body = np.frombuffer(raw[_HEADER:], np.uint8)
    bits = np.unpackbits(body[K:])
    links = bits[: K * T].reshape(K, T)
    sharing = bits[K * T : 2 * K * T].reshape(T, K)
    return Network(links, sharing, body[:K].tolist())


def as_arrays(column: Sequence[str] | NDArray[np.object_]) -> Arrays:
    """Return the arrays that stand for the column in a file."""
    positions = {text: position for position, text in enumerate(dict.fromkeys(column))}
    records = [base64.b64decode(text) for text in positions]
    return {
        "drawn_index": np.array([positions[text] for text in column], np.int64),
        "drawn_offsets": np.cumsum([0, *map(len, records)]),
        "drawn_bytes": np.frombuffer(b"".join(records), np.uint8),
    }


def from_arrays(arrays: Arrays) -> NDArray[np.object_]:
    """Return the column that `as_arrays` was given."""
    records = np.split(arrays["drawn_bytes"], arrays["drawn_offsets"])[1:-1]
    texts = [base64.b64encode(record.tobytes()).decode() for record in records]
    column: NDArray[np.object_] = np.array(texts, object)[arrays["drawn_index"]]
    return column
