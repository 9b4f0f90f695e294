"""Answers are put into words here."""
