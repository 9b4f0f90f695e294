"""The forms in which networks are saved. `catalogue.py` lists them; each gives a `Content`."""
