"""Spreadsheets' own files (Excel and OpenDocument), whose sheets become lines of text."""

import json
import re
import subprocess
import sys

from ..errors import InputError
from ..record import MOST_POINTS
from . import archive, sheet_reader

PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
OLD_EXCEL = b"\xd0\xcf\x11\xe0"
MOST_CELLS = 2 * MOST_POINTS
# A row or a cell of OpenDocument: its kind, its attributes, and a slash if it has no contents.
ODS_TAG = re.compile(rb"<(?:\w+:)?(?:covered-)?table(-row|-cell|)(\s[^<>]*?)?(/?)>")
ODS_REPEATS = re.compile(rb"number-(?:rows|columns)-repeated\s*=\s*[\"']\+?0*(\d{1,12})")


def recognises(data: bytes) -> bool:
    if data.startswith(OLD_EXCEL):
        return "Workbook".encode("utf-16-le") in data
    return data.startswith(archive.ZIP) and bool(PARTS & archive.names(data))


def sheets(data: bytes) -> dict[str, list[str]]:
    """Each sheet's rows, with tabs between the cells. A row's number is its line's."""
    if data.startswith(archive.ZIP):
        for name, part in archive.members(data).items():
            span = _opendocument_span(part) if name == "content.xml" else _excel_span(part)
            if span > MOST_CELLS:
                raise InputError(
                    f"a sheet spans over {MOST_CELLS:,} cells. Clear whatever lies far from the record."
                )
    read = subprocess.run([sys.executable, "-P", sheet_reader.__file__], input=data, capture_output=True)
    if read.returncode == sheet_reader.DAMAGED:
        raise InputError("it is a workbook that is damaged or has a password. Save it again, or as CSV.")
    if read.returncode:
        raise InputError(
            "it is a workbook that needs more memory than there is. Clear whatever lies far from the record, or save it as CSV."
        )
    return json.loads(read.stdout)


def _excel_span(sheet: bytes) -> int:
    """The number of cells up to the furthest row and column, which the library fills in however few are stored."""
    letters = max(set(re.findall(rb' r="([A-Z]+)\d', sheet)), key=lambda word: (len(word), word), default=b"")
    columns = sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1][:9]))
    return columns * max(map(int, re.findall(rb' r="[A-Z]*(\d{1,12})', sheet)), default=0)


def _opendocument_span(content: bytes) -> int:
    """The same for the largest sheet of an OpenDocument file, whose rows and cells state only how often they repeat."""
    span = rows = columns = widest = 0
    for tag in ODS_TAG.finditer(content):
        kind, attributes, slash = tag.groups(b"")
        repeats = ODS_REPEATS.search(attributes)
        count = int(repeats[1]) if repeats else 1
        if kind == b"-cell":
            columns += count
            if b"value" in attributes or not slash:  # empty cells at the ends of a sheet cost nothing
                widest = max(widest, columns)
                span = max(span, rows * widest)
        elif kind == b"-row":
            rows += count
            columns = 0
        else:
            rows = widest = 0
    return span
