"""One network is the same to every command, to a sweep and to Python, in whatever form it comes."""

import json
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
import yaml
from commands import topocli

import topocli as package
from topocli.reading.options import RULES

GAINS = np.array([[9, 4, 0.1, 0], [0.2, 8, 3, 0.1], [5, 0, 7, 0.3], [0.1, 6, 0.2, 9]])
OTHER = np.diag([2.0, 3, 4, 5]) + 0.25
HELD = np.array([[1, 0, 1, 0], [0, 1, 0, 0], [0, 1, 1, 0], [1, 0, 0, 1]])
LINKS = GAINS > 1
UPPER = np.triu(GAINS)
DECIBELS = 10 * np.log10(GAINS + 1e-30)
NO_DIRECT_GAIN = GAINS * (np.arange(16) != 5).reshape(4, 4)
NO_DIRECT_LINK = LINKS & ~np.eye(4, dtype=bool)
EDGES = np.argwhere(LINKS[:3, :3].T) + 1


class Case(NamedTuple):
    """What is stored, the options that it needs, and the gains or the links that it means."""

    stored: np.ndarray
    options: dict
    meant: np.ndarray = GAINS
    stored_sharing: object = HELD
    meant_sharing: np.ndarray = HELD
    snr_db: int = 10  # at which the stored gains give what the meant ones give at 10 dB

    @property
    def has_gains(self):
        return self.meant.dtype != bool

    @property
    def links(self):
        return self.meant > 1 if self.has_gains else self.meant


ABOVE_1 = {"threshold": 1}
STACKED = ABOVE_1 | {"slice": 2, "slice_axis": "first"}
CASES = {
    "threshold": Case(GAINS, ABOVE_1 | {"format": "table"}),
    "transpose": Case(GAINS.T, ABOVE_1 | {"transpose": True}),
    "db": Case(DECIBELS, {"threshold": 0, "gains_in": "db", "no_link": -300}),
    "loss": Case(
        60 - DECIBELS, {"threshold": 60, "gains_in": "loss-db", "no_link": 360}, snr_db=70
    ),
    "amplitude": Case(np.sqrt(GAINS), ABOVE_1 | {"gains_in": "amplitude"}),
    "undirected": Case(UPPER, ABOVE_1 | {"undirected": True}, np.maximum(UPPER, UPPER.T)),
    "slice": Case(np.stack([OTHER, GAINS]), STACKED),
    "sharing_follows_the_slice": Case(
        np.stack([OTHER, GAINS]),
        STACKED | {"sharing_slice_axis": "first"},
        stored_sharing=np.stack([np.eye(4), HELD]),
    ),
    "sharing_options": Case(
        GAINS,
        ABOVE_1 | {"sharing_transpose": True, "sharing_threshold": 3},
        stored_sharing=HELD.T * 4 + 1.5,
    ),
    "no_direct_gain": Case(NO_DIRECT_GAIN, ABOVE_1, NO_DIRECT_GAIN, "full", np.ones((4, 4))),
    "side_information": Case(1 - LINKS, {"side_information": True}, LINKS),
    "keep_diagonal": Case(
        1 * NO_DIRECT_LINK, {"keep_diagonal": True}, NO_DIRECT_LINK, "full", np.ones((4, 4))
    ),
    "edges": Case(
        EDGES,
        {"format": "edges", "users": 4},
        LINKS & (np.arange(4) < 3)[:, None] | np.eye(4, dtype=bool),
    ),
    "variable": Case(GAINS, ABOVE_1 | {"variable": "H"}),
}


def saved(name, case):
    """Return the network's files in every form that can hold it, and its sharing."""
    sharing = case.stored_sharing
    if not isinstance(sharing, str):
        sharing = f"{name}_held.npy"
        np.save(sharing, case.stored_sharing)
    if "variable" in case.options:
        np.savez(f"{name}.npz", other=OTHER, H=case.stored)
        return [f"{name}.npz"], sharing
    np.save(f"{name}.npy", case.stored)
    if case.stored.ndim == 3:
        return [f"{name}.npy"], sharing
    np.savetxt(f"{name}.csv", case.stored, "%.17g", delimiter=",")
    return [f"{name}.npy", f"{name}.csv"], sharing


def as_flags(options):
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in options.items()]
    return [flag.removesuffix("=True") for flag in flags]


def is_meant(network, case):
    return np.array_equal(network.links, case.links) and np.array_equal(
        network.sharing, case.meant_sharing
    )


def test_the_cases_use_every_reading_option():
    assert set(RULES) <= {key for case in CASES.values() for key in case.options}


@pytest.mark.parametrize("name", CASES)
def test_solve_region_and_python_read_the_same_network(name):
    case = CASES[name]
    files, sharing = saved(name, case)
    flags = ["--sharing", sharing, *as_flags(case.options)]
    for file in files:
        topocli("solve", file, *flags, "--out", "scheme.npz")
        topocli("region", file, *flags, "--axes", 1, "--out", "region")
        assert is_meant(package.load_scheme("scheme.npz")[0], case)
        assert is_meant(package.load_scheme("region/corner_1.npz")[0], case)
        assert is_meant(package.read_network(file, sharing, **case.options), case)
    if "variable" not in case.options:
        network = package.read_network(case.stored, case.stored_sharing, **case.options)
        assert is_meant(network, case)


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if case.has_gains])
def test_rates_and_python_read_the_same_gains(name):
    case = CASES[name]
    files, sharing = saved(name, case)
    flags = ["--sharing", sharing, *as_flags(case.options), "--snr-db", case.snr_db, "--json"]
    meant = package.compare_rates(case.meant, 10, case.meant_sharing, threshold=1).as_json()
    answers = [json.loads(topocli("rates", file, *flags).stdout) for file in files]
    if "variable" not in case.options:
        result = package.compare_rates(
            case.stored, case.snr_db, case.stored_sharing, **case.options
        )
        answers.append(result.as_json())
    for answer in answers:
        assert answer["cross_links"] == [case.links.sum() - 4]
        for method in ("tdma", "tin", "topological", "scheduled"):
            assert answer["sum_rate"][method] == pytest.approx(meant["sum_rate"][method])


def test_a_sweep_reads_the_same_networks():
    entries = {}
    for name, case in CASES.items():
        files, sharing = saved(name, case)
        own = {key: value for key, value in case.options.items() if "sharing" not in key}
        of_sharing = {
            key[len("sharing_") :]: case.options[key] for key in case.options.keys() - own
        }
        held = {"file": sharing} | of_sharing if of_sharing else sharing
        for file in files:
            entries[file] = {"name": file, "file": file, "sharing": held} | own
    config = {"networks": list(entries.values()), "algorithm": "exact"}
    Path("sweep.yaml").write_text(yaml.safe_dump(config))
    results = package.run("sweep.yaml", jobs=1)
    assert sorted(results["network"]) == sorted(entries)
    for row, file in enumerate(results["network"]):
        assert is_meant(results.network(row), CASES[Path(file).stem]), file
