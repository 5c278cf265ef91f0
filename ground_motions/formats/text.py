"""From bytes to lines, and from lines to numbers, however the file was saved."""

import codecs
import io
import re
import unicodedata
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..record import MOST_POINTS
from ..units import Array
from .channel import NotAcceleration

MOST_BYTES = 500_000_000
PART = 2**18  # bytes that are read at a time
LONGEST = 2000  # characters in a header's line; searching a longer one could take minutes
NUMBER = r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eEdD][+-]?\d+)?"
COMMENT = ("#", "%", "!", "//")
DECIMAL = r"(\d+(?:[.,]\d*)?|[.,]\d+)"  # in a header
GROUPED = re.compile(r"(?<![\d.,])\d{1,3}(?:,\d{3})+\.\d|(?<![\d.,])\d{1,3}(?:\.\d{3})+,\d")  # 1,015.5 or 1.015,5
TOKEN = re.compile(rf"{NUMBER}|[+-]?(?:nan|inf(?:inity)?)", re.IGNORECASE)


def read_bytes(path: Path) -> bytes:
    """A file's contents. It is read in parts, since a pipe has no size, and Python reserves all that a read asks for."""
    too_large = InputError(f"it is larger than the limit of {MOST_BYTES // 10**6} MB. Cut it to the shaking.")
    contents = io.BytesIO()
    try:
        if path.stat().st_size > MOST_BYTES:
            raise too_large
        with path.open("rb") as file:
            while part := file.read(PART):
                contents.write(part)
                if contents.tell() > MOST_BYTES:
                    raise too_large
    except OSError as error:
        raise InputError(f"it cannot be opened ({error.strerror}). Check the path.") from None
    return contents.getvalue()


def read_lines(path: Path) -> list[str]:
    return lines_of(read_bytes(path))


def is_text(data: bytes) -> bool:
    return b"\0" not in data or "\0" not in _decode(data)


def lines_of(data: bytes) -> list[str]:
    text = _decode(data)
    if "\0" in text:
        raise NotAcceleration("it is not a text file. Unpack it, or save it as text or CSV.")
    if not text.isascii() or "'" in text:  # these marks part thousands, and nothing else
        text = re.sub(r"(?<![\d.,])(\d{1,3})['’\u00a0\u202f\u2009](?=\d{3}(?!\d))", r"\1", text)
        text = unicodedata.normalize("NFKC", text.replace("ï»¿", "")).replace("\u2212", "-").replace("\ufeff", "")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.count("\n") > MOST_POINTS + 1000:
        raise InputError(f"it has more than the limit of {MOST_POINTS:,} points. Cut it to the shaking.")
    return text.rstrip("\x1a \t\n").split("\n")


def _decode(data: bytes) -> str:
    marks = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32"}
    marks |= {codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}
    for mark, encoding in marks.items():
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    head = data[:2000]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > 0.6 * len(zeros):
            return data.decode(encoding, "replace")
    try:
        return data.decode("utf-8-sig").rstrip("\0")
    except UnicodeDecodeError:
        # Numbers read the same in every legacy code page. Only names, and the ² of a unit, depend on the choice.
        japanese = re.search(rb"[\x81-\x9f][\x40-\xfc][\x81-\x9f]", data)
        return data.decode("cp932" if japanese else "cp1252", "replace")


def numbers(line: str, width: int = 0) -> list[float] | None:
    """The numbers on a line, or None if it holds anything else.

    Fortran numbers may run together. A sign parts them; otherwise it takes the field's `width`.
    """
    try:
        if "_" not in line:
            return [float(word) for word in line.split()]
    except ValueError:
        pass
    words = re.sub(r"(?<=[\d.])(?=[+-])", " ", line).split()
    if width and not all(map(TOKEN.fullmatch, words)):
        words = [line[i : i + width].strip() for i in range(0, len(line.rstrip()), width)]
    if not all(map(TOKEN.fullmatch, words)):
        return None
    return [float(word.lower().replace("d", "e")) for word in words]


def decimal(text: str) -> float:
    return float(text.replace(",", "."))


def ungrouped(text: str) -> str:
    """Without the separators of thousands in numbers that also have a decimal mark, and so leave no doubt."""
    return GROUPED.sub(lambda number: re.sub(r"[.,]", "", number[0][:-2]) + number[0][-2:], text)


def respaced(lines: list[str]) -> list[str]:
    """A file of fixed format as it was before a spreadsheet saved it, with a delimiter or quotes in its lines."""
    sample = [line for line in lines[:: len(lines) // 200 + 1] if line.strip()]
    has_decimal_points = 2 * sum("." in line for line in sample) > len(sample)
    marks = ";\t," if has_decimal_points else ";\t"
    mark = next((mark for mark in marks if sum(mark in line for line in sample) > 0.8 * len(sample)), "\t")
    return [(ungrouped(line) if '"' in line else line).replace('"', "").replace(mark, " ") for line in lines]


def undelimited(lines: list[str]) -> list[str]:
    """For finding a title, whatever a spreadsheet or a slip has put between its words."""
    return [re.sub(r'[,;\t"]+', " ", line) for line in lines]


def sections(pattern: str, lines: list[str]) -> list[list[str]]:
    """The lines from each that matches to the next."""
    starts = where(pattern, undelimited(lines))
    return [lines[start:end] for start, end in zip(starts, [*starts[1:], len(lines)], strict=True)]


def after_numbers(lines: list[str], count: int) -> int:
    """The index that follows a header's `count` lines of numbers, of which the first has only whole ones."""
    head = lines[:200]
    wholes = [k for k in where(r'^[-\d\s,;"]+$', head) if len(re.findall(r"\d+", head[k])) >= 6]
    filled = [k for k in where(r"\d", head) if wholes and k >= wholes[0]]
    if len(filled) <= count:
        raise InputError("it ends within a header. It is truncated: get it again.")
    return filled[count]


def block(lines: list[str], start: int, count: int | None = None, width: int = 0) -> Array:
    """The numbers from line `start` on: until there are `count` and text follows, or else to the end."""
    values: list[float] = []
    for index in range(start, len(lines)):
        line = lines[index].rstrip(",; \t")
        row = numbers(line, width)
        if row is None:  # a spreadsheet's delimiters, or decimal commas
            plain = ungrouped(line)
            if "," in plain and "." in plain:  # then its commas are delimiters, and not thousands
                plain = line
            row = numbers(re.sub('[;"]', " ", plain).replace(",", " " if "." in plain else "."), width)
        if row is None:
            if count is not None and (len(values) >= count or re.search(r"(?i)end|points|pts|^/&", line)):
                break
            raise InputError(f"line {index + 1} is not a row of numbers: {line.strip()[:40]!r}. Repair it.")
        values += row
    return np.array(values)


def find(pattern: str, lines: list[str], what: str) -> re.Match[str]:
    """The first match of `pattern` in a header, which must state `what`."""
    for line in lines:
        if len(line) < LONGEST and (match := re.search(pattern, line, re.IGNORECASE)):
            return match
    raise InputError(f"its header does not state {what}. It is damaged or truncated: get it again.")


def where(pattern: str, lines: list[str]) -> list[int]:
    """The indices of the lines that match."""
    search = re.compile(pattern, re.IGNORECASE).search
    return [index for index, line in enumerate(lines) if len(line) < LONGEST and search(line)]
