"""Config → tasks → executor → result file."""
