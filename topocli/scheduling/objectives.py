"""The former home of these names."""

from topocli.scheduling.goal import OBJECTIVES
from topocli.scheduling.goal import RateGoal as Goal

__all__ = ["OBJECTIVES", "Goal"]
