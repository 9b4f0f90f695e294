"""Results → points → the report, and tables of curves for figures.

`points` groups the rows, and `measures` says what is averaged over a point's trials. From those,
`summary` makes the report's numbers, and `tabulate` the tables of `curves` that figures show.
"""
