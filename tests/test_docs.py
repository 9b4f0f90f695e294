"""The docs say what the product does."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from commands import ROOT, topocli

import topocli as package
from topocli.algorithms.registry import BUILT_IN
from topocli.cli import main
from topocli.core import limits
from topocli.sweep.columns import COLUMNS
from topocli.sweep.config import Config

PAGES = {path.name: path for path in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]}
TEXT = {name: path.read_text(encoding="utf-8") for name, path in PAGES.items()}


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", TEXT[page], re.MULTILINE | re.DOTALL)


@pytest.mark.skipif(sys.platform == "win32", reason="the guides use a POSIX shell")
@pytest.mark.parametrize(
    "page",
    [
        "your-network.md",
        "region.md",
        "gains.md",
        "real-schemes.md",
        "your-experiment.md",
        "api.md",
        "proofs.md",
    ],
)
def test_a_guide_runs_and_prints_what_it_shows(page):
    run_blocks(blocks(page))


@pytest.mark.skipif(sys.platform == "win32", reason="the examples use a POSIX shell")
def test_the_readmes_examples_run_and_print_what_they_show():
    """The blocks before them set topocli up and take minutes, and the last one installs it."""
    run_blocks(blocks("README.md")[2:-1])


def test_the_readme_leads_with_the_papers_figure():
    opening = "\n".join(TEXT["README.md"].splitlines()[:35])
    assert "topocli run configs/fig_dof_q.yaml\ntopocli plot results/\n" in opening
    assert "results/reference/fig_dof_q.png" in opening


def run_blocks(blocks):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment, output = os.environ | {"PATH": path}, None
    for language, code in blocks:
        if language == "text":
            assert set(code.splitlines()) <= set(output.splitlines())
        elif language != "matlab":
            command = ["sh", "-ec", code] if language == "sh" else [sys.executable, "-c", code]
            done = subprocess.run(
                command, env=environment, capture_output=True, text=True, timeout=300
            )
            assert done.returncode == 0, done.stderr
            output = done.stdout
    assert output is not None


def test_the_sample_config():
    Path("sample.yaml").write_text(dict(reversed(blocks("configs.md")))["yaml"])
    assert "1,200 runs" in topocli("run", "sample.yaml", "--dry-run").stdout


def test_the_api_page_is_the_public_api():
    assert sorted(re.findall(r"^## `(\w+)", TEXT["api.md"], re.MULTILINE)) == sorted(
        package.__all__
    )
    assert all(getattr(package, name) for name in package.__all__)


def test_every_key_option_column_flag_and_limit_is_documented():
    everything = "\n".join(TEXT.values())
    options = [name for each in BUILT_IN.values() for name in each.options.model_fields]
    assert not [
        name for name in (*Config.model_fields, *options, *COLUMNS) if f"`{name}`" not in everything
    ]
    flags = [flag for command in main.commands.values() for p in command.params for flag in p.opts]
    named = set(re.findall(r"--[\w-]+", everything))
    assert not [f for f in flags if f.startswith("--") and f.replace("sharing-", "") not in named]
    documented = re.findall(r"^\| `(max_\w+)` \| ([\d,]+) ", TEXT["commands.md"], re.MULTILINE)
    actual = [each for each in vars(limits).values() if isinstance(each, limits.Limit)]
    assert dict(documented) == {name: f"{most:,}" for name, most in actual}


def test_the_table_of_equations_points_at_real_code():
    rows = re.findall(r"`(\w+/\w+\.py)`: (.*) \|", TEXT["paper.md"])
    assert rows
    for file, names in rows:
        source = (ROOT / "topocli" / file).read_text(encoding="utf-8")
        assert all(
            re.search(rf"(def|class) {name}\b", source) for name in re.findall(r"\w+", names)
        )


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", TEXT[page]):
        path = PAGES[page].parent / target if target else PAGES[page]
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_every_column_of_the_reports_csv_is_documented():
    topocli("report", ROOT / "tests" / "fixtures" / "result_v1_dof.npz", "--csv", "out.csv")
    table = TEXT["figures.md"].split("## Report")[1]
    documented = re.findall(r"`(\w+)`", " ".join(re.findall(r"^\|(.*?)\|", table, re.MULTILINE)))
    assert sorted(documented) == sorted(Path("out.csv").read_text().splitlines()[0].split(","))
