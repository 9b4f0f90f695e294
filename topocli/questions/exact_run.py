"""One run of the algorithm `exact` on one network, which each question gives its own agenda."""

from collections.abc import Callable, Iterable

from topocli.algorithms.effort import Effort
from topocli.core.stopwatch import cpu_seconds
from topocli.exact import scheduler
from topocli.exact.agendas.bottleneck import Bottleneck
from topocli.exact.knowledge import Knowledge
from topocli.exact.scheduler import Budget, Task, default_conflicts
from topocli.network.model import Network
from topocli.questions.question import Request

_MORE_SEARCH = 10  # times the budget, as advice


class ExactRun:
    """What is known about a network so far, and the budget that is left to learn more."""

    def __init__(self, network: Network, request: Request, usual: int | None = None) -> None:
        """`usual` is the question's budget in conflicts, for a request that sets none."""
        options = request.method.options
        seed = int(request.generator(network).integers(2**63))
        self._network = network
        self._request = request
        self._began = cpu_seconds()
        self._usual = usual or default_conflicts(network)
        self._budget = Budget(self._usual if options["conflicts"] is None else options["conflicts"])
        self.known = Knowledge(
            network, seed, request.context, options["check"], options["iterations"]
        )

    def work(self, agenda: Callable[[], Iterable[Task]], stage: Callable[[], str]) -> None:
        """Work on the agenda until it is empty or the budget is spent, telling each stage."""

        def announced() -> Iterable[Task]:
            self._request.context.announce(stage())
            return agenda()

        scheduler.run(announced, self.known, self._budget)

    def bottleneck(self) -> Bottleneck:
        """Return the bound on the rank with its users, who are few if the request asks for that."""
        bottleneck = Bottleneck(self.known, self._network.streams)
        if self._request.explain:
            self._request.context.announce("seeking the fewest users that need this rank")
            scheduler.run(bottleneck.agenda, self.known, self._budget.for_explaining())
        return bottleneck

    def effort(self) -> Effort:
        """Return the time taken so far, and a larger budget if this one is used up."""
        seconds = cpu_seconds() - self._began
        if not self._budget.used_up:
            return Effort(seconds=seconds)
        larger = _MORE_SEARCH * max(self._usual, int(self._budget.conflicts))
        return Effort(seconds=seconds, larger_budget=larger)


def warm_up() -> None:
    """Compile the searches that are compiled, or load them from the cache."""
    from topocli.exact.schemes import local_search, varpro_steps

    local_search.warm_up()
    varpro_steps.warm_up()
