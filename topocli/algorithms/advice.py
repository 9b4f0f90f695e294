"""Why a search failed, and which setting would help. Each front end spells the setting itself."""

from typing import NamedTuple

from topocli.algorithms.registry import BUILT_IN


class Remedy(NamedTuple):
    """A change of one setting, as in "a smaller gradient_tolerance"."""

    change: str
    setting: str

    @property
    def is_option(self) -> bool:
        """Whether the setting is one of the algorithm's options, and not a key of its own."""
        return self.setting != "tolerance"


class Failure(NamedTuple):
    """The reason reads on from the name of an algorithm. The likeliest remedy comes first."""

    reason: str
    remedies: tuple[Remedy, ...] = ()


_LOOSER = Remedy("a larger", "tolerance")
_MORE_STARTS = Remedy("more", "starts")
_FAILURES = {
    "small_gradient": Failure(
        "stopped on its gradient before it reached the tolerance",
        (Remedy("a smaller", "gradient_tolerance"), _LOOSER),
    ),
    "max_iterations": Failure(
        "ran out of iterations", (Remedy("a larger", "max_iterations"), _MORE_STARTS)
    ),
    "stalled": Failure("stalled before it reached the tolerance", (_LOOSER, _MORE_STARTS)),
    "rank_deficient": Failure("stopped because its factors lost rank", (_LOOSER, _MORE_STARTS)),
    "unverified": Failure(
        "reached the tolerance, but no verified scheme was found near its fit",
        (Remedy("a smaller", "tolerance"), _MORE_STARTS),
    ),
    "ended": Failure("ended before it reached the tolerance, so it may need more steps"),
    "diverged": Failure("diverged, so its steps may be too long"),
}
_NOT_VERIFIED = Failure("returned a scheme that is not verified")


def why_failed(algorithm: str, status: str) -> Failure:
    """Explain a run without success, from the name of the algorithm that it used and its status."""
    failure = _FAILURES.get(status, _NOT_VERIFIED)
    in_rounds = algorithm in BUILT_IN and "max_rounds" in BUILT_IN[algorithm].options.model_fields
    if status == "max_iterations" and in_rounds:
        return failure._replace(remedies=(Remedy("a larger", "max_rounds"), _MORE_STARTS))
    return failure
