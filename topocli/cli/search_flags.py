"""The flags that choose an algorithm and steer its search."""

from dataclasses import dataclass, replace

from topocli.algorithms.registry import (
    DEFAULT_ACCEPT,
    DEFAULT_ALGORITHM,
    DEFAULT_TOLERANCE,
    Method,
    find_algorithm,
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
        with located(Option("algorithm")):
            algorithm = find_algorithm(self.algorithm or DEFAULT_ALGORITHM)
        return self.over(Request(Method(algorithm, {}, None, None)))

    def over(self, usual: Request) -> Request:
        """Return the usual request, for its own algorithm, with the settings that were given."""
        options = dict(usual.method.options)
        for option in self.options:
            name, _, value = option.partition("=")
            options[name] = value
        if self.time_limit is not None:
            options["time_limit"] = self.time_limit
        tolerance = usual.method.tolerance or DEFAULT_TOLERANCE
        method = method_of(
            usual.method.algorithm,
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
