"""The titles of a table's columns, among the lines of text above it."""

import re

import numpy as np
from numpy.typing import ArrayLike

from ..orientation import UNKNOWN, orientation
from .text import COMMENT

TIME = r"(?i)^(t|time|zeit|temps|tiempo|tempo|sec|seconds|時刻|時間)(?![a-z])"
CLIMBING = rf"{TIME}|^(period|per[ií]od|p[ée]riode|freq|f\b|t[n1]\b|周期|no\b|n\b|i\b|step|sample|index|x\b|$)"
# A statement of a value, such as "dt = 0.01 s", which is no title.
STATEMENT = r"\b\w+( \(\w+\))?\s*(=|:\s)\s*\d[\d.]*( ?(g|gal|s|sec|%|\w+/s\S*)(?!\w))?"
MOST_SWINGS = 5  # of sign in a time column, which may start before zero or have a slip in it
SPLITS = ";", "\t", ",", r"\s{2,}", r"\s+(?![\s(\[]|[^(\[]*[)\]])"


def titles(header: list[str], rows: list[list[float]]) -> list[str]:
    """Each column's title, with its unit if that has a line of its own; empty if there are none."""
    found: list[list[str]] = []
    for line in reversed(header[-6:]):
        cells = _cells(line, rows)
        if cells and _is_units(cells) and not found:
            found.append([f"({cell.strip('()[]')})" for cell in cells])
        elif cells:
            found.insert(0, cells)
            break
        elif not _may_follow_titles(line):
            break
    return [" ".join(parts) for parts in zip(*found, strict=True)]


def rises(values: ArrayLike) -> bool:
    """Whether a column keeps climbing, as time does. A filtered accelerogram may too, but only at its start."""
    with np.errstate(invalid="ignore", over="ignore"):
        steps = np.diff(values)
        steps = steps[~np.isnan(steps)]
        swings = np.count_nonzero(np.diff(np.less(values, 0)))  # from one sign to the other
        return bool(steps.size and (steps > 0).mean() > 0.9 and swings <= MOST_SWINGS)


def column_of(rows: list[list[float]], column: int) -> list[float]:
    return [row[column] for row in rows if column < len(row)]


def _cells(line: str, rows: list[list[float]]) -> list[str]:
    """The line as a title a column. A comment's or a sentence's words may be as many, so they must read as titles."""
    width = len(rows[0])
    comment = line.startswith(COMMENT)
    line = re.sub(STATEMENT, "", line).lstrip("#%!/ ")
    numbered = width > 2 and all(row[0] == rows[0][0] + k for k, row in enumerate(rows[:9]))
    splits = [[cell.strip("\"' \t") for cell in re.split(mark, line) if cell.strip("\"' \t")] for mark in SPLITS]
    splits += [["", *cells] for cells in splits[:3] if numbered]  # pandas and R give row numbers no title
    for kind, cells in enumerate(splits):
        if len(cells) == width and re.search(r"\w", line):
            if width == 1 or _is_units(cells) or not (comment or kind == len(SPLITS) - 1):
                return cells
            climbs = rises(column_of(rows, 0))
            named = re.match(CLIMBING, cells[0]) if climbs else all(map(_is_channel, cells))
            if (named or not (comment or climbs)) and not any(cell.endswith(":") for cell in cells):
                return cells
    return []


def _may_follow_titles(line: str) -> bool:
    """Whether it is a comment, a statement or a rule, any of which may lie between the titles and the numbers."""
    return line.startswith(COMMENT) or bool(re.search(r"[:=]|^[-_\s]+$", line))


def _is_channel(cell: str) -> bool:
    return orientation(cell) != UNKNOWN or bool(re.search(r"(?i)acc|vel|disp|time|^ch\w*\d|[(\[]", cell))


def _is_units(cells: list[str]) -> bool:
    return all(re.fullmatch(r"(?i)[(\[]?(-|m?s|sec|g|gal|(mm|cm|m|in|ft)(/\S+)?)[)\]]?", cell) for cell in cells)
