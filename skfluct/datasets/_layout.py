"""Where a text file's table begins, and what its columns are."""

import csv
import math
import re
import unicodedata
from collections import Counter
from itertools import islice
from pathlib import Path

from skfluct.datasets._separator import NUMBER, SPACE, choose_separator
from skfluct.datasets._text import read_lines

MISSING = {"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none"}

_HAS_NUMBER = re.compile(r"(^|[\s,;|\"])[-+]?[.,]?\d[\d.,]*([eE][-+]?\d+)?([\s,;|\"]|$)")
# A spreadsheet's #N/A or #DIV/0!, in any language, is a cell and no comment.
_COMMENT = re.compile(r"\s*(#(?![A-Z/0#]+[!?]?([,;\t]|\s*$))|%|//)")
_SAMPLE = 500


class Layout:
    """A file's table.

    Attributes
    ----------
    separator, width : what divides the columns, and how many there are.
    filled, numeric : the positions of the columns that hold anything, and of those with numbers.
    rows, numbers : the lines of data, and their line numbers.
    previous : the number and the text of the line before those, if there is one.
    headers : the lines above the data that could name the columns, the nearest first.
    """

    def __init__(self, path: Path, column: str | int | None) -> None:
        self.path, lines = path, read_lines(path)
        numbers = [
            k for k, text in enumerate(lines, 1) if text.strip() and not _COMMENT.match(text)
        ]
        while numbers and not lines[numbers[-1] - 1].strip(" \t,;"):
            numbers.pop()  # a spreadsheet's empty rows below the table
        self.numbers, self.rows = numbers, [lines[k - 1] for k in numbers]

        # The layout is judged at the end of the file, clear of titles.
        sample = list(islice(filter(_HAS_NUMBER.search, reversed(self.rows)), _SAMPLE))
        sample = sample[: max(1, 3 * len(sample) // 4)][::-1]
        self.separator = self._find_separator(sample, column)
        self._find_columns([self.split(row) for row in sample])

        first = next((k for k in range(len(numbers)) if self._begins_data(k)), None)
        if first is None:
            raise ValueError(
                f"{path} holds no column of numbers. Remove any units from the cells; or if it is "
                "no recording, move it out of the folder."
            )
        while first and self._is_empty_record(self.rows[first - 1]):
            first -= 1
        self.previous = (numbers[first - 1], self.rows[first - 1]) if first else None
        self.headers = self._find_headers(lines[: numbers[first] - 1][::-1])
        self.numbers = numbers[first:]
        if self.separator == "\t" and self.width > 1:  # a line of tabs is a row of empty cells
            inside = range(numbers[first], numbers[-1])
            empty = [k for k in inside if lines[k - 1] == "\t" * (self.width - 1)]
            self.numbers = sorted(self.numbers + empty)
        self.rows = [lines[k - 1] for k in self.numbers]

    def split(self, row: str) -> list[str]:
        row = row.strip().replace("\t", " ") if self.separator == SPACE else row
        cells = next(csv.reader([row], delimiter=self.separator, skipinitialspace=True), [])
        return [cell.strip() for cell in cells]

    def error(self, line: int, message: str) -> ValueError:
        return ValueError(f"{self.path}, line {line}: {message}")

    def _find_separator(self, sample: list[str], column: str | int | None) -> str:
        first = next((k for k, row in enumerate(self.rows) if NUMBER.fullmatch(row.strip())), 0)
        header = "".join(self.rows[max(0, first - 1) :][:1])
        separator = choose_separator(
            sample, "" if NUMBER.fullmatch(header.strip()) else header, column
        )
        if separator is None:
            raise self.error(
                self.numbers[first],
                f"{self.rows[first].strip()!r} may be two columns, or one with a decimal comma. "
                "Add a header line with one name for each column.",
            )
        return separator

    def _find_columns(self, sample: list[list[str]]) -> None:
        counts = Counter(map(len, sample))
        self.width = max(counts, key=lambda width: (counts[width], width), default=0)
        columns = [[row[k] for row in sample if len(row) > k and row[k]] for k in range(self.width)]
        self.filled = [k for k, texts in enumerate(columns) if texts]
        self.numeric = [
            k for k in self.filled if 2 * sum(map(is_value, columns[k])) >= len(columns[k])
        ]

    def _begins_data(self, index: int) -> bool:
        cells = self.split(self.rows[index])
        if not self.numeric or len(cells) <= self.numeric[-1]:
            return False
        # pandas numbers unnamed columns from 0, after an empty name for the index.
        counted = [str(k) for k in range(len(cells))]
        following = self.split("".join(self.rows[index + 1 : index + 2]))
        whole = all(cell.isdecimal() for cell in following[:1])
        if len(cells) > 1 and (cells == ["", *counted[:-1]] or (cells == counted and not whole)):
            return False
        values = [cells[k] for k in self.numeric]
        return all(map(is_value, values)) and any(values)

    def _is_empty_record(self, row: str) -> bool:
        """Tell whether a line is an empty cell, or a time whose values are missing."""
        cells = self.split(row)
        empty = len(cells) == self.width and not any(cells[k] for k in self.numeric)
        return empty and (row == '""' or re.match(r"\d+[-:/.]\d", cells[0]) is not None)

    def _find_headers(self, above: list[str]) -> list[list[str]]:
        lines = [line.lstrip("#%/ ") for line in above if line.strip()]
        splits = [self.split(line) for line in lines]
        if self.separator == SPACE:  # a name may hold single spaces where more lie between names
            splits += [re.split(r"\s{2,}", line.strip()) for line in lines]
        return [
            [fold(cell) for cell in cells]
            for cells in splits
            if len(cells) > self.filled[-1] and any(cells) and not any(cells[self.width :])
        ]


def is_value(text: str) -> bool:
    """Tell whether a cell holds a finite number, or says that one is missing."""
    if NUMBER.fullmatch(text):
        return math.isfinite(float(text.replace(",", ".")))
    return text.lower() in MISSING


def fold(name: str) -> str:
    """Reduce a column's name to what matters when comparing it."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
