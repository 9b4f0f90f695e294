"""The former name of `answer.py`."""

from topocli.questions.rates.answer import LABELS, Comparison

__all__ = ["LABELS", "Comparison"]
