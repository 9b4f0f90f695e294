"""Rates on a user's own gains: topological schemes beside scheduling and power control.

A *transmission* gives each user a rate while it runs, and a *plan* shares time among several.
Noise is 1, gains are powers with a row for each receiver, and rates are in bit/s/Hz.
"""
