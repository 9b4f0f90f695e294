"""A comparison as files: the JSON, the best plans as a table, and the schemes."""

import json
import re
from collections.abc import Iterator
from pathlib import Path

from topocli.questions.rates.result import Comparison
from topocli.scheduling.transmission import Transmission
from topocli.scheme.files import save_scheme
from topocli.storage.atomic import replacing
from topocli.storage.folders import remove_others

NAMES = re.compile(r"rates\.json|plan\.csv|[-+.\de]+dB_(topological|part\d+)\.npz")


def save(result: Comparison, folder: Path) -> list[str]:
    """Returns the names written. Schemes of an earlier comparison in the folder are removed."""
    schemes = dict(_schemes(result))
    for name, scheme in schemes.items():
        save_scheme(folder / name, *scheme.as_scheme())
    texts = {"rates.json": [json.dumps(result.as_json())], "plan.csv": _table(result)}
    for name, lines in texts.items():
        with replacing(folder / name) as file:
            file.writelines(f"{line}\n".encode() for line in lines)
    remove_others(folder, NAMES, [*texts, *schemes])
    return [*texts, *schemes]


def _schemes(result: Comparison) -> Iterator[tuple[str, Transmission]]:
    for at, snr in enumerate(result.snr_db):
        yield _name(snr, "topological"), result.topological_schemes[at]
        for number, part in enumerate(result.best_plans[at].parts, 1):
            if part.beams:
                yield _name(snr, f"part{number}"), part


def _table(result: Comparison) -> Iterator[str]:
    yield "snr_db,part,time,rank,user,sender,power,rate,scheme"
    for snr, plan in zip(result.snr_db, result.best_plans, strict=True):
        for number, (part, time, rates) in enumerate(zip(*plan, strict=True), 1):
            file, powers = _name(snr, f"part{number}") if part.beams else "", part.mean_powers
            for k in part.served:
                cells = snr, number, time, part.rank, k + 1, part.senders[k] + 1
                yield ",".join(map(str, (*cells, powers[k], rates[k], file)))


def _name(snr: float, what: str) -> str:
    return f"{snr:.15g}dB_{what}.npz"
