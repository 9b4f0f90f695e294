"""`topocli.draw`, which takes whatever has a picture."""

from matplotlib.figure import Figure

from topocli.core.errors import InputError
from topocli.network.model import Network
from topocli.output.figures.network import draw_network
from topocli.output.figures.rates import draw_rates
from topocli.output.figures.region import draw_region
from topocli.questions.rates.answer import Comparison
from topocli.questions.region.answer import RegionAnswer
from topocli.questions.scheme_answer import Solution
from topocli.scheme.model import Scheme


def draw(
    network: Network | Comparison | RegionAnswer, scheme: Scheme | Solution | None = None
) -> Figure:
    """Return a matplotlib figure of the links and, given a scheme, of who sends what.

    Args:
        network: a `Network`. Or else, alone, a `Region` of two or three users, or the result of
            `compare_rates`, which gives each method's rate against the SNR.
        scheme: a `Scheme`, or a `Solution`, which also gives the title, and marks its bottleneck
            and the messages that it shares.

    >>> ring = Network(["110", "011", "101"])
    >>> len(draw(ring, solve(ring)).axes)
    2
    """
    if isinstance(network, Comparison) and scheme is None:
        return draw_rates(network)
    if isinstance(network, RegionAnswer) and scheme is None:
        return draw_region(network)
    if not isinstance(network, Network) or not isinstance(scheme, Scheme | Solution | None):
        raise InputError(
            "draw needs a topocli.Network and, if anything, a Scheme or a Solution; "
            "or else a Region, or the result of compare_rates, alone"
        )
    if not isinstance(scheme, Solution):
        return draw_network(network, scheme)
    with_its_streams = Network(network.links, network.sharing, scheme.network.streams)
    return draw_network(with_its_streams, scheme.scheme, scheme)
