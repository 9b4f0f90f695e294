"""Many jobs run on a local pool or on Dask, with their progress."""
