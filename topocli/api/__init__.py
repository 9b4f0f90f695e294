"""The questions as Python asks them: check the arguments, ask, and return what prints well."""
