"""Where the files of answers go. Each place is checked before the work, and harms no input."""
