"""Reading `.npy` and `.npz` files that anyone may have made: no pickles, sizes checked first."""

import io
import math
import zipfile
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from topocli.core.errors import InputError
from topocli.core.limits import Limit

Arrays = dict[str, NDArray[Any]]


def read_npy(data: bytes, limit: Limit) -> NDArray[Any]:
    """Return the array in the bytes of a `.npy` file, within the limit. Nothing is unpickled."""
    try:
        return _read_array(io.BytesIO(data), limit)
    except InputError:
        raise
    except Exception as error:  # a damaged header can raise almost anything
        raise InputError(f"is not a whole .npy file ({error}); save it again") from None


def read_npz(data: bytes, limit: Limit) -> Arrays:
    """Return the arrays of a `.npz` file by name, if they are within the limit once unpacked."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
            limit.check(sum(member.file_size for member in members), "bytes once unpacked")
            return {
                member.filename.removesuffix(".npy"): _read_array(archive.open(member), limit)
                for member in members
            }
    except InputError:
        raise
    except Exception as error:  # as can a damaged archive
        raise InputError(f"is not a whole .npz file ({error})") from None


def _read_array(file: IO[bytes], limit: Limit) -> NDArray[Any]:
    npy = np.lib.format
    old = npy.read_magic(file) == (1, 0)
    shape, _, dtype = npy.read_array_header_1_0(file) if old else npy.read_array_header_2_0(file)
    if dtype.hasobject:
        raise InputError("holds Python objects, which are never unpickled; save plain arrays")
    limit.check(math.prod(shape) * max(1, dtype.itemsize), "bytes in an array")
    file.seek(0)
    return npy.read_array(file, allow_pickle=False)
