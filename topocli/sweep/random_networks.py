"""A built-in `topology` → its grid, once the sizes are known to fit."""

from collections.abc import Mapping, Sequence
from itertools import product

from topocli.algorithms.memory import check_memory
from topocli.algorithms.registry import Method
from topocli.core.values import blaming
from topocli.network.generators import LINK_FAMILIES, SHARING_FAMILIES, Family
from topocli.network.model import stream_counts
from topocli.sweep.config import LINK_KEYS, SHARING_KEYS, Config, parse_streams
from topocli.sweep.network_source import NetworkSource, check_counts, check_rank


def random_networks(config: Config, methods: Sequence[Method]) -> NetworkSource:
    """Return the grid of a built-in topology. Its smallest and largest networks are checked."""
    check_counts(config, min(config.K))
    for K, d_k in product({min(config.K), max(config.K)}, config.d_k):
        m = checked_streams(config, K, d_k)
        link_density = _highest_density(config, LINK_FAMILIES, K)
        sharing_density = _highest_density(config, SHARING_FAMILIES, K)
        rows = m / K * (1 + (K - 1) * link_density)
        columns = m * (1 + (K - 1) * link_density * sharing_density)
        with blaming(("K",), f"= {K} is too large for links this dense: "):
            for method in methods:
                check_memory(method, m, columns, rows * columns, config.highest_rank or 1)
    parameters = config.values_of((*LINK_KEYS, *SHARING_KEYS))
    grid = {"network": (config.topology,), "K": config.K, **parameters, "d_k": config.d_k}
    return NetworkSource([grid])


def checked_streams(config: Config, K: int, d_k: str) -> int:
    """Return the number of streams in all, if d_k suits K users and the rank."""
    with blaming(("d_k",), f"does not fit K = {K}: "):
        m = int(stream_counts(parse_streams(d_k), K).sum())
    check_rank(config, m)
    return m


def _highest_density(config: Config, families: Mapping[str, Family], K: int) -> float:
    ((key, values),) = config.values_of(tuple(families)).items()
    return families[key].density(K, max(values))
