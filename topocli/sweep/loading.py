"""To be deleted."""

from topocli.sweep.config_to_plan import load_plan as load_plan
