"""The flags that choose an algorithm and steer its search."""

from dataclasses import dataclass, replace

from topocli.algorithms.registry import (
    DEFAULT_ACCEPT,
    DEFAULT_ALGORITHM,
    DEFAULT_TOLERANCE,
    method_of,
)
from topocli.cli.flags import say_no_effect
from topocli.core import values
from topocli.core.errors import Option, located
from topocli.questions.question import Request


@dataclass(frozen=True)
class SearchFlags:
    """The values as they were typed. None stands for a flag that was not given."""

    options: tuple[str, ...]
    time_limit: str | None
    seed: str | None
    algorithm: str | None = None
    tolerance: str | None = None
    accept: str | None = None

    def request(self) -> Request:
        """Return the request that the flags make."""
        return self.over(Request(method_of(DEFAULT_ALGORITHM, {})), self.algorithm)

    def over(self, usual: Request, algorithm: str | None = None) -> Request:
        """Return a request with each flag in the place of its setting in the usual one."""
        options = {} if algorithm else dict(usual.method.options)
        for option in self.options:
            name, _, value = option.partition("=")
            options[name] = value
        if self.time_limit is not None:
            options["time_limit"] = self.time_limit
        tolerance = usual.method.tolerance or DEFAULT_TOLERANCE
        method = method_of(
            algorithm or usual.method.algorithm,
            options,
            tolerance if self.tolerance is None else self.tolerance,
            self.accept or usual.method.accept or DEFAULT_ACCEPT,
        )
        with located(Option("seed")):
            seed = usual.seed if self.seed is None else values.whole(0)(self.seed)
        for flag, given in (("--tolerance", self.tolerance), ("--accept", self.accept)):
            if given and not method.algorithm.has_tolerance:
                say_no_effect(flag, f"with {method.name}, which has no residual test")
        return replace(usual, method=method, seed=seed)
