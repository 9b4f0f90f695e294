"""The studies under examples/ run, and draw the figures that they name."""

from pathlib import Path

import pytest
from commands import ROOT, topocli

from topocli import load_results


@pytest.mark.usefixtures("without_workers")
@pytest.mark.parametrize(
    ("study", "runs"), [("ablation", 17), ("phase_transition", 24), ("cross_links", 24)]
)
def test_a_study_with_one_trial(study, runs):
    topocli("run", ROOT / "examples" / f"{study}.yaml", "--trials", 1)
    results = load_results(f"results/{study}.npz")
    assert len(results) == runs
    assert results["success"].any()
    topocli("plot", "results", "--format", "csv")
    assert results.figures
    assert all(Path("results", f"{figure.name}.csv").exists() for figure in results.figures)
