"""Which character divides a table's columns."""

import re
from itertools import pairwise

NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
# As separators: any white space, and one that does not occur in a file of one column.
SPACE, NONE = " ", "\x1f"


def choose_separator(sample: list[str], header: str, column: str | int | None) -> str | None:
    """Judge by some lines of data. Return None if their commas may be decimal or not."""
    rows = [re.sub(r'"[^"]*"', "q", row).strip(" ") for row in sample]

    def mostly(pattern: str) -> bool:
        return 2 * sum(bool(re.search(pattern, row)) for row in rows) > len(rows)

    if mostly(";"):
        return ";"
    # A comma that cannot be decimal: beside something other than a digit, or with a second mark.
    if mostly(r"(?<!\d),|,(?!\d)|,\d+([eE][-+]?\d+)?[.,]|[.:]\d+([eE][-+]?\d+)?,"):
        return "\t" if mostly(r"[^,]\t") and not mostly(r",\s*\t") and mostly(r"\w\t+\S") else ","
    if mostly(r"\S.*\t|\t.*\S") and (mostly(r"\S\s*\t\s*\S") or "\t" in header.strip()):
        return "\t"
    if mostly(r"\|"):
        return "|"
    if mostly(r"\S\s+\S"):
        return SPACE
    return _judge_comma([row.strip() for row in rows], header, column) if mostly(",") else NONE


def _judge_comma(rows: list[str], header: str, column: str | int | None) -> str | None:
    """Decide whether lines like ``1,812`` are two whole numbers, or one with a decimal comma."""
    wholes = [row.partition(",")[0] for row in rows]
    if any(re.search(r",0\d|,\d+[eE]", row) for row in rows):
        return NONE
    counting = len(rows) > 1 and all(whole.isdecimal() for whole in wholes)
    counting = counting and all(int(a) < int(b) for a, b in pairwise(wholes))
    two_names = re.fullmatch(r"[^,]+,[^,]+", header) is not None
    if two_names and (counting or column is not None):
        return ","
    if counting and (len(rows) > 2 or column is not None):
        return ","
    if wholes.count("0") >= min(2, len(rows)) or (header and "," not in header):
        return NONE
    return "," if isinstance(column, int) and column > 0 else None
