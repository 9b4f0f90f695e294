"""The flags that say which question `topocli solve` asks."""

from dataclasses import dataclass
from pathlib import Path

from topocli.core import values
from topocli.core.errors import InputError, Option, located
from topocli.network.model import Network
from topocli.questions.dof.amounts import amounts_file
from topocli.questions.dof.question import AnyStreams
from topocli.questions.least_rank import LeastRank
from topocli.questions.question import Question
from topocli.questions.scheme_answer import Solution
from topocli.questions.up_to_streams import UpToStreams

SolveQuestion = Question[Network, Solution]


@dataclass(frozen=True)
class QuestionFlags:
    """The values as they were typed. None stands for a flag that was not given."""

    streams: str | None
    max_streams: int | None
    least_sharing: bool
    max_shared: int | None
    demand: str | None
    objective: str | None
    weights: str | None

    def question(self) -> SolveQuestion | None:
        """Return the question that the flags ask, if they ask any."""
        asked = self._questions_about_streams()
        if self.least_sharing or self.max_shared is not None:
            from topocli.questions.sharing import FewestMessages  # it imports the exact searches

            if asked:
                raise InputError(
                    "--least-sharing and --max-shared need a fixed number of streams; find it "
                    f"first with {next(iter(asked))}, then give it as --streams N"
                )
            return FewestMessages(self.max_shared)
        if self.streams and not self._takes_any_streams:
            asked = {"--streams": LeastRank()} | asked
        if len(asked) > 1:
            raise InputError("give {} or {}, not both".format(*asked))
        return next(iter(asked.values()), None)

    def stream_counts(self) -> int | list[int] | None:
        """Return the streams that the network is read with, for all users or for each, if given."""
        if self._takes_any_streams:
            return 1
        if not self.streams:
            return self.max_streams
        with located(Option("streams")):
            counts = [values.whole(0)(count) for count in self.streams.split(",")]
        return counts if len(counts) > 1 else counts[0]

    def files(self) -> list[Path]:
        """Return the file of the demand or of the weights, if there is one."""
        return [file for file in map(amounts_file, (self.demand, self.weights)) if file]

    @property
    def _takes_any_streams(self) -> bool:
        return (self.streams or "").strip().lower() == "any"

    def _questions_about_streams(self) -> dict[str, SolveQuestion]:
        """Return the questions that choose the streams, each under the flag that asks it."""
        asked: dict[str, SolveQuestion] = {}
        if self.demand is not None:
            asked["--demand"] = AnyStreams.of(self.demand, is_demand=True)
        if self.weights is not None:
            asked["--weights"] = AnyStreams.of(self.weights, is_demand=False)
        elif self.objective == "sum":
            asked["--objective sum"] = AnyStreams(is_demand=False)
        if self.objective == "equal":
            asked["--objective equal"] = AnyStreams()
        if self._takes_any_streams and not asked:
            asked["--streams any"] = AnyStreams()
        if self.max_streams:
            asked["--max-streams"] = UpToStreams(self.max_streams)
        return asked
