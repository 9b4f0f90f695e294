"""The former home of the public region, which is now in `api/`."""

from topocli.api.region import Region

__all__ = ["Region"]
