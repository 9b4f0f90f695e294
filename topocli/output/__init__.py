"""Answers and results become text, tables, figures and files."""
