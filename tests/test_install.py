"""What pip is asked to install on systems other than this one."""

import tomllib

import pytest
from commands import ROOT
from packaging.requirements import Requirement

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


@pytest.mark.parametrize(
    ("system", "machine", "allowed"),
    [("darwin", "x86_64", False), ("darwin", "arm64", True), ("linux", "x86_64", True)],
)
def test_only_intel_macs_are_kept_from_a_numba_that_has_no_wheel_there(system, machine, allowed):
    environment = {"sys_platform": system, "platform_machine": machine}
    demands = [
        each.specifier
        for each in map(Requirement, PROJECT["dependencies"])
        if each.name == "numba" and (not each.marker or each.marker.evaluate(environment))
    ]
    assert all("0.62.1" in demand for demand in demands)
    assert all("0.63.0" in demand for demand in demands) == allowed
