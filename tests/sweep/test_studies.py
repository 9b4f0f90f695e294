"""The studies under examples/ run, and draw the figures that they name."""

from pathlib import Path

import pytest
from commands import ROOT, topocli

from topocli import load_results


@pytest.mark.usefixtures("without_workers")
@pytest.mark.parametrize(
    ("study", "fewer", "runs"),
    [
        ("ablation", "tolerance=[1e-2, 1e-4]", 9),
        ("phase_transition", "rank=3:5", 12),
        ("cross_links", "cross_links=[20, 40]", 8),
    ],
)
def test_a_study_with_one_trial(study, fewer, runs):
    config = ROOT / "examples" / f"{study}.yaml"
    assert topocli("run", config, "--dry-run").stderr == ""
    topocli("run", config, "--trials", 1, "--set", fewer)
    results = load_results(f"results/{study}.npz")
    assert len(results) == runs
    assert results["success"].any()
    topocli("plot", "results", "--format", "csv")
    assert results.figures
    assert all(Path("results", f"{figure.name}.csv").exists() for figure in results.figures)
