"""`topocli.compare_rates`, and the comparison as it prints."""

from typing import Any

from numpy.typing import ArrayLike

from topocli.api.arguments import ProgressCallback, request_of
from topocli.core.errors import tell_caller
from topocli.output.text.rates import comparison_text
from topocli.questions.question import ask
from topocli.questions.rates.answer import Comparison
from topocli.questions.rates.question import CompareRates, Deployment, rates_method
from topocli.reading.loader import FileOrArray, gains_loader
from topocli.reading.options import ReadOptions
from topocli.reading.sharing import Sharing


class PrintedComparison(Comparison):
    __doc__ = Comparison.__doc__

    def __repr__(self) -> str:
        return comparison_text(self)


def compare_rates(
    gains: FileOrArray,
    snr_db: float | str | ArrayLike,
    sharing: Sharing = "none",
    objective: str = "sum",
    min_rate: float = 0,
    threshold: float | None = None,
    gains_in: str | None = None,
    *,
    time_limit: float | None = None,
    progress: ProgressCallback | None = None,
    **reader_options: Any,
) -> Comparison:
    """Compare topological schemes with scheduling and power control, and find the best plan.

    Args:
        gains: an array or a file, with a row for each receiver and a column for each transmitter.
        snr_db: transmit power over noise, before the gains, in dB: one value or several.
        sharing: "none", "full", or a matrix or file of which transmitter holds which message.
        objective: "sum", "fair" (the geometric mean) or "worst", of the users' rates.
        min_rate: a floor under every user, in bit/s/Hz.
        threshold: the topological scheme nulls the gains above it. By default the best is sought.
        gains_in: the unit, such as "power" or "db". By default the entries tell.
        time_limit: seconds, after which the best so far is returned.
        progress: called with a few words at each stage.
        reader_options: as for `read_network`.

    Example:
        >>> ring = [[1, 1, 0], [0, 1, 1], [1, 0, 1]]
        >>> result = compare_rates(ring, 40)
        >>> round(result.sum_rate["scheduled"][0], 2), result.plan[0][0]["rank"]
        (14.29, 2)
    """
    question = CompareRates.of(snr_db, objective, min_rate)
    request = request_of(rates_method(time_limit), 0, progress)
    keywords = reader_options | {"threshold": threshold, "gains_in": gains_in}
    loaded = gains_loader(ReadOptions.from_keywords(keywords), sharing).one(gains)
    tell_caller(loaded.notes)
    return PrintedComparison(**vars(ask(question, Deployment.of(loaded), request)))
