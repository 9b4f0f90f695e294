"""Answers are saved as files here."""
