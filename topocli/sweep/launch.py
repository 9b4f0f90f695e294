"""To be deleted."""

from topocli.sweep.python_api import run as run
