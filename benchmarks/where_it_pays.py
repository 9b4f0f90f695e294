"""What topological schemes add to power control under the fair objective: a table and a figure."""

import argparse
import csv
from collections.abc import Callable, Iterator
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from common import show
from layouts import cells, device_pairs, paper_channel
from threadpoolctl import threadpool_limits

from topocli import compare_rates
from topocli.core.array_types import Floats
from topocli.output.figures import style

TABLE = Path(__file__).parents[1] / "docs" / "where-it-pays.csv"
METHODS = ("topological", "scheduled", "power_control", "best")
SHARINGS = {
    "none": ("No sharing", style.Look("#0072B2", "s", style.DASHES[1])),
    "full": ("Full sharing", style.Look("#D55E00", "o", style.DASHES[0])),
}


class Model(NamedTuple):
    title: str
    gains: Callable[[int], Floats]  # from a seed
    layouts: int
    snr_db: tuple[int, ...]


MODELS = {
    "paper": Model("The paper's channel, 20 users", paper_channel, 6, (100, 120, 140, 160)),
    "pairs": Model("50 device pairs", lambda seed: device_pairs(50, seed), 3, (82, 112, 142)),
    "cells": Model("12 users, 16 access points", cells, 6, (90, 115, 140)),
}


def measured() -> Iterator[list[object]]:
    yield ["model", "sharing", "seed", "snr_db", *METHODS]
    for (name, model), sharing in product(MODELS.items(), SHARINGS):
        for seed in range(200, 200 + model.layouts):
            print(f"{name}, sharing {sharing}, seed {seed}", flush=True)
            gains = model.gains(seed)
            held = sharing
            if sharing == "none" and name == "cells":  # each user has its strongest access point
                held = (gains == gains.max(axis=1, keepdims=True)).T
            scores = compare_rates(gains, model.snr_db, held, "fair").scores
            for at, snr in enumerate(model.snr_db):
                yield [name, sharing, seed, snr, *(f"{scores[m][at]:.6g}" for m in METHODS)]


def over_power_control(table: Any, model: str, sharing: str, method: str) -> Floats:
    """In per cent, with a row for each layout and a column for each SNR."""
    rows = table[(table["model"] == model) & (table["sharing"] == sharing)]
    return 100 * (rows[method] / rows["power_control"] - 1).reshape(-1, len(MODELS[model].snr_db))


def draw(table: Any) -> None:
    labels = {"best": "Schemes add to the\nbest plan (%)", "topological": "One scheme alone (%)"}
    with style.house_style():
        figure = style.HouseFigure((2 * style.COLUMN, 3.7))
        keys = {}
        panels = figure.subplots(2, len(MODELS), sharex="col", sharey="row")
        for row, (method, label) in zip(panels, labels.items(), strict=True):
            row[0].set_ylabel(label)
            for axes, (name, model) in zip(row, MODELS.items(), strict=True):
                axes.axhline(0, color="0.3", linewidth=0.6)
                for sharing, (words, look) in SHARINGS.items():
                    each = over_power_control(table, name, sharing, method)
                    ends = each.min(axis=0), each.max(axis=0)
                    axes.fill_between(model.snr_db, *ends, color=look.color, alpha=0.13, lw=0)
                    (keys[words],) = axes.plot(model.snr_db, each.mean(axis=0), **look._asdict())
        for (top, bottom), model in zip(panels.T, MODELS.values(), strict=True):
            top.set_title(model.title)
            bottom.set(xlabel="Transmit power over noise (dB)", xticks=model.snr_db)
        style.legend(figure, keys)
        style.caption(
            figure,
            "Geometric mean rate, against scheduling with power control under the same sharing. "
            "Lines are means over layouts, and bands their range.",
        )
        style.save(figure, TABLE.with_suffix(".png"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--redraw", action="store_true", help="use the stored table")
    if not parser.parse_args().redraw:
        rows = list(measured())
        with TABLE.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows(rows)
    table = np.genfromtxt(TABLE, None, delimiter=",", names=True, encoding="utf-8")
    rows = []
    for name, sharing in product(MODELS, SHARINGS):
        added, alone, on_off = (
            over_power_control(table, name, sharing, method)
            for method in ("best", "topological", "scheduled")
        )
        columns = added.mean(axis=0), added.max(axis=0), alone.mean(axis=0), on_off.mean(axis=0)
        rows += [[name, sharing, *row] for row in zip(MODELS[name].snr_db, *columns, strict=True)]
    header = ["model", "sharing", "dB", "best", "at most", "topological", "scheduled"]
    show("Per cent above power control", header, rows)
    draw(table)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
