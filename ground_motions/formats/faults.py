"""What is wrong with a row of a table, in words that name the cause."""

import re
from collections import Counter
from collections.abc import Callable

import numpy as np

from ..errors import InputError
from .text import COMMENT, numbers

STRAYS = 3  # other numbers that a column of whole ones may hold, such as a count or a first 0.0
THOUSANDS = r"[+-]?[1-9]\d{0,2}(?:[.,]\d{3})+"


def not_numbers(number: int, lines: list[str]) -> InputError:
    return thousands(number, lines) or InputError(
        f"line {number} is not a row of numbers: {lines[number - 1].strip()[:40]!r}. Repair or remove it."
    )


def thousands(number: int, lines: list[str]) -> InputError | None:
    """The error for line `number`, from 1, if a number on it seems to have a separator of thousands."""
    line = lines[number - 1][:500]
    marks = ",. " if re.search("[;\t]", line) or line.count(" ") == 1 else ",."
    grouped = rf'(?:^|[\s;"])([+-]?[1-9]\d{{0,2}}[{marks}]\d{{3}})(?![\deE])'
    others = "".join(lines[max(number - 3, 0) : number - 1])
    for found in re.findall(grouped, line):
        if found[-4] != "." or "." not in others:
            return _doubtful(number, found)
    return None


def refuse_doubtful_thousands(lines: list[str], start: int) -> None:
    """Refuse 1,507 or 1.507 in a column of whole numbers, since its mark may part thousands or decimals."""
    for cell_of in (r'[^\s;"]+', r'[^\s;",]+'):
        whole = Counter[int]()  # in each column, the cells that are whole numbers of two or three digits
        other = Counter[int]()
        grouped: dict[int, tuple[int, str]] = {}  # each column's first doubtful cell, with its line
        for number, line in enumerate(lines[start:], start + 1):
            cells = re.findall(cell_of, line) if re.fullmatch(r'[-+\d\s.,;"]+', line) else []
            for column, cell in enumerate(cells):
                if re.fullmatch(THOUSANDS, cell):
                    grouped.setdefault(column, (number, cell))
                elif re.fullmatch(r"[+-]?\d{2,3}", cell):
                    whole[column] += 1
                elif not re.fullmatch(r"[+-]?\d", cell):
                    other[column] += 1
            if other and len(other) >= len(whole | other) and min(other.values()) > STRAYS:
                break
        for column in grouped:
            if other[column] <= STRAYS and 10 * other[column] < whole[column]:
                raise _doubtful(*grouped[column])


def refuse_gaps(numbers: list[int], lines: list[str]) -> None:
    """With no time column, a blank row that is closed up would bring every later value a step early.

    `numbers` are those of the rows' lines. Blank rows that come regularly are only spacing.
    """
    blank = np.cumsum([0, *(not line.strip('#",; \t') for line in lines)])
    between = np.diff(blank[numbers])
    gaps = np.flatnonzero(between > between.min(initial=len(lines)))
    if len(gaps) and (len(gaps) < 3 or np.ptp(np.diff(gaps, prepend=-1))):
        raise InputError(
            f"the value on line {numbers[gaps[0]] + 1} is missing. Fill it in, or remove the empty line."
        )


def is_damaged(line: str, parse: Callable[[str], list[float] | None], beside: list[float]) -> bool:
    """Whether a line of text is a row like the one `beside` it, but for one stray character or one cell."""
    if line.startswith(COMMENT) or len(line) > 300:
        return False
    for cells in (re.split(marks, line) for marks in (r"[;,\s]+", r"[;,\t]")):
        if 1 < len(cells) == len(beside) and sum(not numbers(cell) for cell in cells) == 1 and "." in line:
            return True
    fractional = bool(re.search(r"[.,][\dO]", line))
    if not fractional and (
        not re.match(r"\W?\d|[a-z]\d\d", line) or not all(value.is_integer() for value in beside)
    ):
        return False  # a title, such as H090
    repairs = [line.replace("O", "0"), *(line[:k] + line[k + 1 :] for k in range(len(line)))]
    if fractional and not re.search(r"(?i)\d +(s|sec\w*|dt|hz|time|step|g|peak|max\w*|pga)\b|npts|points", line):
        repairs.append(re.split(r"[\s,;]*[^-+.\d\s,;eE]", line)[0])  # with no remark
    return any(len(parse(repair) or ()) == len(beside) for repair in repairs)


def unread_rows(lines: list[str], parse: Callable[[str], list[float] | None]) -> list[int]:
    """The numbers of the lines that are mostly figures and yet no row, such as (0.5) or 0.5-; if most lines are so."""
    head = [line[:300] for line in lines[:100]]
    figures = [
        n
        for n, line in enumerate(head, 1)
        if re.search(r"\d[.,]\d", line) and len(re.findall(r"[^\W\d]", line)) < len(line) / 3
    ]
    return [n for n in figures if not parse(head[n - 1])] if len(figures) > max(0.8 * len(head), 8) else []


def _doubtful(number: int, cell: str) -> InputError:
    return InputError(
        f"{cell} on line {number} may have a thousands separator or a decimal mark. Save the numbers with no "
        "thousands separator, or all with decimals."
    )
