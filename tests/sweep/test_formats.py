"""Result files of every format open whole, and old ones resume."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from commands import FIXTURES, ROOT, arrays, topocli, write_config

from topocli import load_results
from topocli.sweep import journal
from topocli.sweep.config_to_plan import load_plan
from topocli.sweep.result_file import write_results
from topocli.sweep.reuse import reusable

pytestmark = pytest.mark.usefixtures("without_workers")
RESULT = Path("results/sweep.npz")
OLD = {"experiment": "sum_rate", "K": 4, "q": 1, "algorithm": "rtr", "seed": 0, "power_db": [0, 20]}


@pytest.mark.parametrize(
    "name", ["v1_dof", "v1_sum_rate", "v1_convergence", "v2_sum_rate", "v3_dof", "v4_fixed_rank"]
)
def test_a_released_file_opens_whole_and_survives_being_written_again(name):
    raw, results = arrays(path := FIXTURES / f"result_{name}.npz"), load_results(path)
    assert f"v{raw['format_version']}_{results.experiment}" == name
    write_results(RESULT, results)
    again = arrays()
    for column in raw.keys() - {"format_version"}:
        np.testing.assert_array_equal(again[column], raw[column])
    assert np.isnan(again["dof_ceiling"]).tolist() == (raw["d_k"] != "any").tolist()
    is_checked = (raw["format_version"] >= 3) & (raw["algorithm"] == "exact")
    assert results["proof_checked"].tolist() == is_checked.tolist()
    assert results["algorithm"][0] in topocli("report", path, "--rows").stdout


def test_format_1_resumes_with_its_journal():
    RESULT.parent.mkdir()
    shutil.copy(FIXTURES / "result_v1_sum_rate.npz", RESULT)
    old = load_results(RESULT)
    first = list(old["algorithm"]).index("rtr")
    row = {name: old[name][first].tolist() for name in old.arrays.keys() & arrays().keys()}
    journal.append(
        journal.journal_path(RESULT), old.settings, row | old.key(first)._asdict() | {"trial": 2}
    )
    done = topocli("run", write_config(**OLD, trials=4), "--jobs", 1)
    assert "1 runs computed, 3 reused" in done.stdout
    new = load_results(RESULT)
    assert np.isnan(new["radiated_power"]).tolist() == (new["trial"] < 3).tolist()
    np.testing.assert_array_equal(new["sum_rate"][:4], old["sum_rate"])
    assert "lack the radiated power" in topocli("report", RESULT).stdout


def test_a_format_1_file_gains_its_given_networks_without_solving():
    write_config(K=None, p=None, q=None, networks="[{name: a, links: ['11', '01']}]")
    topocli("run", "sweep.yaml", "--jobs", 1)
    kept = {n: a for n, a in arrays().items() if n != "dof_ceiling" and "given" not in n}
    np.savez(RESULT, **kept | {"format_version": 1})
    with pytest.raises(ValueError, match="run its config once more"):
        load_results(RESULT).network(0)
    assert ": 0 runs computed" in topocli("run", "sweep.yaml").stdout
    assert load_results(RESULT).network(0).links.tolist() == [[True, True], [False, True]]


@pytest.mark.parametrize("name", ["fig_dof_p", "examples"])
def test_a_raised_revision_drops_only_that_algorithms_rows(name):
    stored = arrays(ROOT / "results" / "reference" / f"{name}.npz")
    meta = json.loads(stored["meta"].item())
    meta["settings"]["algorithm"]["exact"]["revision"] = 0
    np.savez("old.npz", **stored | {"meta": json.dumps(meta)})
    plan = load_plan(ROOT / "configs" / f"{name}.yaml")
    kept, others = reusable(Path("old.npz"), plan, force=True).kept, stored["algorithm"] != "exact"
    np.testing.assert_array_equal(kept["seconds"], stored["seconds"][others])
    assert plan.among(kept).sum() == others.sum()


def test_format_4_has_its_variants_and_networks_without_their_code():
    results = load_results(FIXTURES / "result_v4_fixed_rank.npz")
    assert results.key_names == ["network", "K", "width", "cache", "rank", "accept", "step"]
    assert [entry.use for entry in results.entries.values()] == ["mine.py:descend", "exact"]
    assert results.entries["mine"].label == "$\\nabla$"
    assert results.figures[0].curves == ("step",)
    ring = results.network(0)
    assert ring.links.tolist() == [[1, 1, 0, 0], [0, 1, 1, 0], [0, 0, 1, 1], [1, 0, 0, 1]]
    assert (ring.streams.tolist(), ring.sharing.sum()) == ([2, 1, 1, 1], 8)


def test_older_rows_get_their_success_from_status_and_verdict():
    old = arrays(FIXTURES / "result_v1_dof.npz")
    old["algorithm"] = np.array(["rtr", "rtr", "nuclear", "nuclear"])
    old["status"] = np.array(["converged", "stalled", "converged", "converged"])
    old["verified"] = np.array([False, True, False, True])
    np.savez("old.npz", **old)
    assert load_results("old.npz")["success"].tolist() == [True, False, False, True]


def test_format_1_is_extended_by_a_list_of_tolerances():
    RESULT.parent.mkdir()
    shutil.copy(FIXTURES / "result_v1_sum_rate.npz", RESULT)
    old = load_results(RESULT)
    done = topocli("run", write_config(**OLD, tolerance="[1e-3, 1e-2]", accept="[residual]"))
    assert "2 runs computed, 2 reused" in done.stdout
    new = load_results(RESULT)
    np.testing.assert_array_equal(new["sum_rate"][new["tolerance"] != 1e-2], old["sum_rate"])
    assert set(new["accept"][new["algorithm"] == "rtr"]) == {"residual"}


@pytest.mark.parametrize(
    "damage",
    [
        {"step": np.zeros(3)},
        {"drawn_index": np.full(20, 9)},
        {"drawn_bytes": np.zeros(3, np.uint8)},
        {"meta": '{"settings": {"sweep": {"": {"swept": 3}}}}'},
    ],
    ids=lambda damage: next(iter(damage)),
)
def test_a_damaged_file_of_format_4_is_named(damage):
    np.savez("bad.npz", **arrays(FIXTURES / "result_v4_fixed_rank.npz") | damage)
    assert "bad.npz" in topocli("solve", "bad.npz", "--row", 0, code=2).stderr
