"""The functions that Python calls: they check the arguments, ask, and return what prints well."""
