"""The questions that topocli answers, each in a module with its answer and the way to it.

`question.py` and `answer.py` say what all of them have in common.
"""
