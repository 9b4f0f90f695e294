"""Scheme files: `.npz`, which counts from 0, and `.mat`, which counts from 1."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from topocli.core import limits
from topocli.core.errors import InputError, RunError, located
from topocli.network.model import CutOff, Network
from topocli.scheme.model import Scheme, require_fit
from topocli.storage import matlab_files
from topocli.storage.atomic import replacing
from topocli.storage.numpy_files import Arrays, read_npz
from topocli.storage.text_files import read_bytes

# Format 1 has no proof, and int64 in .mat files. Format 2 has no silent user and no `region` claim.
# Format 3 has no `part` line in its proof.
FORMAT_VERSION = 4

_INDICES = ["precoder_transmitter", "precoder_stream"]
_NEEDED = ["links", "sharing", "decoders", "precoders", *_INDICES]
_OPTIONAL = ["streams", "certificate", "proof", "format_version"]
_EXACT_IN_DOUBLES = 2**53


def save_scheme(path: str | Path, network: Network, scheme: Scheme) -> None:
    """Write a `.npz` or `.mat` file that `topocli verify` can check.

    Args:
        path: its ending gives the format. Indices count from 0 in `.npz`, and from 1 in `.mat`.
        network: its links, sharing and streams go into the file too.
        scheme: a `Scheme`, with any certificate and proof that it has.

    >>> ring = Network(["110", "011", "101"])
    >>> save_scheme("ring.mat", ring, solve(ring).scheme)
    >>> verify(*load_scheme("ring.mat")).optimal
    True
    """
    path = Path(path)
    matlab = path.suffix.lower() == ".mat"
    if not matlab and path.suffix.lower() != ".npz":
        raise InputError(f"{path}: a scheme file ends in .npz or .mat")
    arrays: dict[str, Any] = {
        "links": network.links,
        "sharing": network.sharing,
        "streams": network.streams,
    }
    arrays |= {name: value for name, value in vars(scheme).items() if value is not None}
    first = 1 if matlab else 0
    arrays |= {name: arrays[name] + first for name in _INDICES}
    arrays["format_version"] = np.array(FORMAT_VERSION)
    if matlab:
        arrays = {name: _as_doubles(value) for name, value in arrays.items() if name != "proof"}
    if scheme.proof is not None:
        arrays["proof"] = np.frombuffer(scheme.proof.encode(), np.uint8)
    with replacing(path) as file:
        if matlab:
            import scipy.io

            scipy.io.savemat(file, arrays, do_compression=True)
        else:
            np.savez_compressed(file, **arrays)


def load_scheme(path: str | Path) -> tuple[Network, Scheme]:
    """Read a scheme file. This checks shapes only; `verify` says whether the scheme works.

    Args:
        path: a `.npz` or `.mat` file, from `save_scheme` or with the same arrays.

    >>> ring = Network(["110", "011", "101"])
    >>> save_scheme("ring.npz", ring, solve(ring).scheme)
    >>> network, scheme = load_scheme("ring.npz")
    >>> network.users, scheme.rank
    (3, 2)
    """
    with located(path):
        arrays, first = _read_arrays(read_bytes(Path(path), limits.FILE_BYTES), Path(path))
        version = np.ravel(arrays.get("format_version", FORMAT_VERSION))
        if version.dtype.kind not in "iuf" or not (version <= FORMAT_VERSION).all():
            raise InputError(f"has format version {version}, which is too new; upgrade topocli")
        missing = [name for name in _NEEDED if name not in arrays]
        if missing:
            raise InputError(
                f"lacks the numeric array {', '.join(missing)}; "
                f"a scheme file needs {', '.join(_NEEDED)}"
            )
        scheme = Scheme(
            arrays["decoders"],
            arrays["precoders"],
            _from_zero(arrays["precoder_transmitter"], first),
            _from_zero(arrays["precoder_stream"], first),
            _as_integers(arrays["certificate"]) if "certificate" in arrays else None,
            _as_text(arrays["proof"]) if "proof" in arrays else None,
        )
        sharing = arrays["sharing"].item() if arrays["sharing"].ndim == 0 else arrays["sharing"]
        streams = np.squeeze(arrays.get("streams", 1)).tolist()
        try:
            network = Network(arrays["links"], sharing, streams)
        except CutOff as error:  # the file is in order, but no scheme could pass
            raise RunError(f"{path}: NOT verified: {error}") from None
        require_fit(network, scheme)
    return network, scheme


def _from_zero(indices: NDArray[Any], first: int) -> NDArray[Any]:
    """Leave what is not numeric for `Scheme` to refuse."""
    return indices - np.float64(first) if indices.dtype.kind in "iuf" else indices


def _as_doubles(array: NDArray[Any]) -> NDArray[Any]:
    """MATLAB cannot multiply matrices of integers. Only those that a double would round stay so."""
    fits = array.dtype.kind in "biu" and (abs(1.0 * array) < _EXACT_IN_DOUBLES).all()
    return array.astype(np.float64) if fits else array


def _as_integers(array: NDArray[Any]) -> NDArray[Any]:
    whole = array.dtype.kind == "f" and (abs(array) < _EXACT_IN_DOUBLES).all()
    return array.astype(np.int64) if whole and (array.round() == array).all() else array


def _as_text(array: NDArray[Any]) -> str:
    if array.dtype != np.uint8:
        raise InputError(f"proof must be the bytes of a text, as uint8, but is {array.dtype}")
    return array.tobytes().decode(errors="replace")


def _read_arrays(data: bytes, path: Path) -> tuple[Arrays, int]:
    """Return the arrays, and the number from which the file counts."""
    if matlab_files.is_mat(data, path):
        return matlab_files.read_variables(data, _NEEDED + _OPTIONAL), 1
    if not data.startswith(b"PK"):
        raise InputError("is neither a .npz nor a .mat file; in MATLAB or Octave, save with -v7")
    return read_npz(data, limits.FILE_BYTES), 0
