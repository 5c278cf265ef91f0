"""A table of numbers under an optional header, with any delimiter and either decimal mark."""

import csv
import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import chain

import numpy as np

from ..errors import InputError
from ..units import Array
from .channel import NotAcceleration
from .text import numbers

COMMENT = ("#", "%", "!", "//")
MISSING = re.compile(r"(?i)(#?n/a|#(div/0!|value!|ref!|num!|name\?))(?!\w)")  # a spreadsheet's, and no comment
STATEMENT = (
    r"\w+( \(\w+\))?\s*(=|:\s)\s*\d[\d.]*( ?(g|gal|s|sec|%|\w+/s\S*)(?!\w))?"  # of a value, which is no title
)
WORD = re.compile(r'(?i)\s*"?(?!nan|inf)[^\W\d]')


@dataclass(frozen=True)
class Table:
    header: list[str]  # the lines of text above the numbers
    preamble: list[float]  # numbers on lines of their own within that text
    rows: list[list[float]]
    lines: list[int]  # each row's line number

    def values(self) -> Array:
        return np.fromiter(chain.from_iterable(self.rows), float)

    def columns(self) -> Array:
        """The numbers, an array row for each column of the file."""
        width = len(self.rows[0])
        for row, line in zip(self.rows, self.lines, strict=True):
            if len(row) != width:
                raise InputError(
                    f"line {line} has {len(row)} values, not {width}. It is truncated or damaged: repair it."
                )
        return self.values().reshape(-1, width).T

    def titles(self) -> list[str]:
        """Each column's title, with its unit if that has a line of its own; empty if there are none."""
        width = len(self.rows[0])
        found: list[list[str]] = []
        for line in reversed(self.header[-2:]):
            if not (line := re.sub(STATEMENT, "", line).lstrip("#%!/ ")):
                continue
            splits = (re.split(mark, line) for mark in (";", "\t", ",", r"\s{2,}", r"\s+(?![\s(\[]|[^(\[]*[)\]])"))
            cells = [[cell.strip("\"' \t") for cell in split if cell.strip("\"' \t")] for split in splits]
            if width > 2 and all(row[0] == self.rows[0][0] + k for k, row in enumerate(self.rows[:9])):
                cells += [["", *row] for row in cells[:3]]  # pandas and R give row numbers no title
            if not (row := next((row for row in cells if len(row) == width), None)):
                break
            found.insert(0, [f"({cell.strip('()[]')})" for cell in row] if _is_units(row) else row)
            if not _is_units(row):
                break
        return [" ".join(parts) for parts in zip(*found, strict=True)]


def read_table(lines: list[str], start: int = 0) -> Table:
    lines = lines[:start] + _without_text_columns(lines[start:])
    parse = _dialect(lines[start:])
    table = Table([], [], [], [])
    ended = 0
    for number, line in enumerate(lines[start:], start + 1):
        if line.strip() == '""' and table.rows and len(table.rows[-1]) == 1:
            line = "NaN"  # as pandas writes a missing value in a lone column
        if MISSING.match(line):
            raise _not_numbers(number, lines)
        if not (line := line.strip(",; \t")) or not line.strip('",; \t'):
            continue
        row = None if line.startswith(COMMENT) else parse(line)
        if row and ended:
            raise _not_numbers(ended, lines)
        if row:
            table.rows.append(row)
            table.lines.append(number)
        elif table.rows and re.match(r'"?[+-]?\.?\d', line):
            raise _not_numbers(number, lines)
        elif len(table.rows) <= 4 and number < len(lines) - 4 or not table.rows:
            table.preamble.extend(chain.from_iterable(table.rows))
            table.rows.clear()
            table.lines.clear()
            table.header.append(line)
        elif not line.startswith(COMMENT):
            ended = ended or number
    if len(table.rows) < 2 and sum(map(len, table.rows)) < 8:
        raise NotAcceleration(
            "it holds no table of numbers, and is in no known format. Check that it is the right file."
        )
    above = (
        re.split(r"[;,\s]+", table.header[-1]) if table.header and not table.header[-1].startswith(COMMENT) else []
    )
    words = sum(numbers(cell) is None for cell in above)
    # No title: a damaged first row.
    if words == 1 and 1 < len(above) == len(table.rows[0]) and "." in "".join(above):
        raise _not_numbers(max(n for n in range(1, table.lines[0]) if table.header[-1] in lines[n - 1]), lines)
    return table


def _without_text_columns(lines: list[str]) -> list[str]:
    """A spreadsheet may have a column of names or remarks beside its numbers."""
    sample = [line for line in lines[len(lines) // 2 :: len(lines) // 40 + 1] if line.strip()]
    mark = next((mark for mark in ";\t," if len(sample) > 1 and all(mark in line for line in sample)), "")
    rows = [line.split(mark) for line in sample] if mark else []
    if len({len(row) for row in rows}) != 1:
        return lines
    wordy = [all(WORD.match(cell) for cell in column) for column in zip(*rows, strict=True)]
    if all(wordy) or not any(wordy):
        return lines
    cells = (line.split(mark) for line in lines)
    return [
        mark.join(cell for k, cell in enumerate(row) if len(row) != len(wordy) or not wordy[k]) for row in cells
    ]


def _not_numbers(number: int, lines: list[str]) -> InputError:
    return InputError(
        f"line {number} is not a row of numbers: {lines[number - 1].strip()[:40]!r}. Repair or remove it."
    )


def _is_units(cells: list[str]) -> bool:
    return all(re.fullmatch(r"(?i)[(\[]?(m?s|sec|g|gal|(mm|cm|m|in|ft)(/\S+)?)[)\]]?", cell) for cell in cells)


def _dialect(lines: list[str]) -> Callable[[str], list[float] | None]:
    """The parser of a row, chosen from a sample of the lines that hold only numbers."""
    spread = lines[:: len(lines) // 500 + 1]
    sample = [line.strip(",; \t") for line in spread if re.fullmatch(r'[-+\d\s.,;|"eEdD]*\d[\s,;"]*', line)]
    sample = sample[len(sample) // 10 :]  # the first few may belong to the header
    text = "\n".join(sample)
    mark = next((mark for mark in ";|" if mark in text), ",")
    if mark == "," and '"' not in text and ("," not in text or ("." not in text and _commas_are_decimal(sample))):
        width = _field_width(sample)
        return lambda line: numbers(line.replace(",", ".") if "," in text else line, width)
    if mark == "," and '",' not in text and re.search(r'"\s+"', text):
        mark = "\t" if "\t" in text else " "

    # A file has one decimal mark. The other would part thousands, and must not be taken for it.
    within = " ".join(re.findall(r'"[^"]*"', text)) if mark == "," else text
    other = "." if within.count(",") > text.count(".") else ","

    def parse(line: str) -> list[float] | None:
        try:
            cells = (
                next(csv.reader([line], delimiter=mark, skipinitialspace=True))
                if '"' in line
                else line.split(mark)
            )
        except csv.Error:
            return None
        joined = " ".join(cells)
        row = None if other in joined else numbers(joined.replace(",", "."))
        return row if row and len(row) == len(cells) else None

    return parse


def _commas_are_decimal(sample: list[str]) -> bool:
    """Whether `12,345` is one number. It is two only if the first ones count upwards."""
    words = [word for line in sample for word in line.split()]
    if any(word.count(",") > 1 or re.search(r",(\D|$)", word) for word in words):
        return False
    if len(words) > len(sample) or not all(re.fullmatch(r"\d+,\d+", word) for word in words):
        return True
    return not (np.diff([float(word.partition(",")[0]) for word in words]) > 0).all()


def _field_width(sample: list[str]) -> int:
    """The width of fixed fields, if the decimal points of every line stand evenly apart."""
    gaps = {int(gap) for line in sample for gap in np.diff([m.start() for m in re.finditer(r"\.", line)])}
    return gaps.pop() if len(gaps) == 1 else 0
