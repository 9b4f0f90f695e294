"""`topocli.compare_rates`: the arguments checked, the gains read, and the comparison made."""

import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from topocli.core import values
from topocli.core.array_types import Bools
from topocli.core.errors import located
from topocli.network.channel import Gains
from topocli.network.model import sharing_matrix
from topocli.questions.rates.comparison import Settings, compare
from topocli.questions.rates.result import Comparison
from topocli.reading.files import Matrix
from topocli.reading.formats.catalogue import Origin, Slice
from topocli.reading.gains import array_gains, read_gains
from topocli.reading.loading import (
    Sharing,
    given_sharing,
    log_notes,
    once_for_same_users,
    readings,
    require_square_or_sharing,
)
from topocli.scheduling.objectives import OBJECTIVES, Goal

_MOST_DB = 300


class Deployment(NamedTuple):
    """The gains and the sharing as they were read, with any threshold that was given."""

    gains: Gains
    held: Bools  # T × K
    threshold: float | None
    notes: list[str]  # on how it was read


def compare_rates(
    gains: str | os.PathLike[str] | ArrayLike,
    snr_db: float | str | ArrayLike,
    sharing: Sharing = "none",
    objective: str = "sum",
    min_rate: float = 0,
    threshold: float | None = None,
    gains_in: str | None = None,
    *,
    time_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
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
    settings = checked_settings(snr_db, objective, min_rate, time_limit)
    options = reader_options | {"threshold": threshold, "gains_in": gains_in}
    read = read_deployment(gains, sharing, options)
    log_notes(read.notes)
    return compare(read.gains, read.held, settings._replace(threshold=read.threshold), progress)


def checked_settings(
    snr_db: object,
    objective: object,
    min_rate: object,
    time_limit: object,
    spelled: Callable[[str], str] = str,
) -> Settings:
    """From text or from Python values. `spelled` gives an argument's name in an error."""
    with located(spelled("snr_db")):
        if isinstance(snr_db, str):
            listed = re.split(r"[, ]+", snr_db.strip("[] "))
        else:
            listed = np.ravel(np.array(snr_db, dtype=object)).tolist()
        snrs = values.several(values.real(-_MOST_DB, _MOST_DB), listed)
    with located(spelled("objective")):
        name = values.one_of(*OBJECTIVES)(objective)
    with located(spelled("min_rate")):
        floor = values.real(0)(min_rate)
    with located(spelled("time_limit")):
        seconds = None if time_limit is None else values.positive(time_limit)
    return Settings(snrs, Goal(name, floor), time_limit=seconds)


def read_deployment(
    source: str | os.PathLike[str] | ArrayLike, sharing: Sharing, options: Mapping[str, Any]
) -> Deployment:
    """The gains and the sharing, under the reading options."""
    read = deployment_reader(sharing, options)
    return read(Path(source) if isinstance(source, str | os.PathLike) else source)


def deployment_reader(
    sharing: Sharing, options: Mapping[str, Any]
) -> Callable[[Origin | ArrayLike], Deployment]:
    """`read_deployment` for any number of slices."""
    reading, sharing_reading = readings(options)
    sharing_for = once_for_same_users(
        lambda heard: given_sharing(sharing, sharing_reading, heard.matrix, heard.names)
    )

    shared = not (isinstance(sharing, str) and sharing.lower() == "none")

    def deployment(source: Origin | ArrayLike) -> Deployment:
        if isinstance(source, Path | Slice):
            name, gains = str(source), read_gains(source, reading, shared=shared)
        else:
            name, gains = "gains", array_gains(source, reading, shared)
        heard = gains.power > 0
        given, more = sharing_for(Matrix(heard, [], gains.names))
        with located(name):
            require_square_or_sharing(heard, given)
        held, notes = sharing_matrix(given, *heard.shape), [*gains.notes, *more]
        if len(held) == len(heard) and not held.diagonal().all():
            notes.append(
                f"sharing: warning: transmitter {held.diagonal().argmin() + 1} lacks its own "
                "message; such a message goes by its strongest holder"
            )
        return Deployment(gains, held, reading.threshold, notes)

    return deployment
