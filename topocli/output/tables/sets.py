"""The networks that came from one pattern, folder or stack, taken together."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np

from topocli.output.tables.summary import Estimate, Summary, summarise
from topocli.sweep.results import Results


def set_means(results: Results) -> list[Summary]:
    """One for each set of two or more networks, at each size, d_k and algorithm."""
    in_sets = np.isin(results["network"], list(results.sets)) & np.isnan(results["q"])
    summaries = summarise_sets(results.select(in_sets), 2) if in_sets.any() else []
    return [s for s in summaries if s.key.network not in results.sets]


def summarise_sets(results: Results, least: int) -> list[Summary]:
    """As `summarise`, but a set of at least `least` networks is one network with their trials.

    Its networks of each size make a point. That has no intervals, since the networks were given,
    not drawn, and their trials share random numbers.
    """
    names, place = np.unique(results["network"], return_inverse=True)
    sets = [results.sets.get(name) for name in names.tolist()]
    sizes = Counter(filter(None, sets))
    labels = {name: f"all of {name}" for name, size in sizes.items() if size >= least}
    if not labels:
        return summarise(results)
    shown = [labels.get(each or "", name) for each, name in zip(sets, names.tolist(), strict=True)]
    trials = place * (results["trial"].max() + 1) + results["trial"]
    arrays = results.arrays | {"network": np.array(shown)[place], "trial": trials}
    members = dict(zip(shown, names.tolist(), strict=True))
    known = results.settings["network"]
    settings = results.settings | {"network": {a: known.get(b, {}) for a, b in members.items()}}
    pooled = Results(arrays, results.meta | {"settings": settings})
    return [_bare(s) if s.key.network in labels.values() else s for s in summarise(pooled)]


def _bare(summary: Summary) -> Summary:
    def mean(estimate: Estimate) -> Estimate:
        return Estimate(estimate.mean, math.nan, math.nan)

    return replace(
        summary,
        dof=mean(summary.dof),
        rates={power: mean(rate) for power, rate in summary.rates.items()},
        equal_power_rates={power: mean(rate) for power, rate in summary.equal_power_rates.items()},
    )
