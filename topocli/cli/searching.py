"""The flags that steer a search."""

from typing import Any

from topocli.core.errors import located


def given_options(given: dict[str, Any]) -> dict[str, str]:
    """The algorithm's, from --option and --time-limit."""
    options = dict(option.partition("=")[::2] for option in given["options"])
    return options | ({} if given["time_limit"] is None else {"time_limit": given["time_limit"]})


def given_seed(given: dict[str, Any]) -> int | None:
    """From --seed."""
    from topocli.core.values import whole

    with located("seed"):
        return None if given["seed"] is None else whole(0)(given["seed"])
