"""Zipped and gzipped files, with their unpacked size checked first."""

import gzip
import io
import zipfile

from topocli.core import limits
from topocli.storage.foreign import reading_as

GZIP = b"\x1f\x8b"
PACKED = (
    rb"PK\x03\x04|PK\x05\x06|\x1f\x8b|BZh\d1AY|\xfd7zXZ"
    rb"|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|.{257}ustar"
)


def names(data: bytes) -> list[str]:
    """Return the members of a zip file, or none if it is something else."""
    if not data.startswith(b"PK\3\4"):
        return []
    with reading_as(".npz, .xlsx or .zip file"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        return archive.namelist()


def gunzip(data: bytes) -> bytes:
    """Return the contents of a `.gz` file. Unpacking stops at the limit on files."""
    with reading_as(".gz file"), gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
        unpacked = file.read(limits.FILE_BYTES.most + 1)
    limits.FILE_BYTES.check(len(unpacked), "bytes once unpacked")
    return unpacked
