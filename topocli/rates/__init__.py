"""Rates on a user's own gains: the topological scheme beside two baselines.

Throughout, P is the power of a transmitter in one channel use over unit noise, and rates are in
bit/s/Hz, as an array with a row for each P and a column for each user.
"""
