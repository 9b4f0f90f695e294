"""The software and the machine that a result came from."""

import platform
import re
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from topocli.core.version import __version__

_NUMERICAL = ("numpy", "scipy", "numba", "llvmlite", "python-sat")


@cache
def provenance() -> dict[str, Any]:
    """Return the versions and the machine, which a result file records beside its runs."""
    versions = {"topocli": __version__, "python": platform.python_version()}
    return {
        "versions": versions | {name: version(name) for name in _NUMERICAL},
        "machine": {"cpu": _cpu(), "system": f"{platform.system()} {platform.machine()}"},
    }


def _cpu() -> str:
    with suppress(OSError):
        text = Path("/proc/cpuinfo").read_text()
        fields = dict(re.findall(r"^(model name|cpu family|model)\s*: (.*)", text, re.MULTILINE))
        if len(fields) == 3:
            return "{model name} (family {cpu family}, model {model})".format_map(fields)
    return platform.processor() or platform.machine()
