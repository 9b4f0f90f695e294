"""Files as bytes, text and arrays: read with their sizes checked, and written whole."""
