"""Rows of cells are lined up as a table of plain text."""

from collections.abc import Sequence


def aligned(rows: Sequence[Sequence[str]]) -> str:
    """Pad the columns to their widest cells. One that is empty below its header is left out."""
    padded = []
    for column in zip(*rows, strict=True):
        if any(column[1:]):
            width = max(map(len, column))
            padded.append([cell.ljust(width) for cell in column])
    return "\n".join("  ".join(row).rstrip() for row in zip(*padded, strict=True))
