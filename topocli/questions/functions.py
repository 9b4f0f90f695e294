"""The former home of the public functions, which are now in `api/`."""

from topocli.api.solving import best_dof, least_sharing, solve

__all__ = ["best_dof", "least_sharing", "solve"]
