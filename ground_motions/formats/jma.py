"""Japan Meteorological Agency CSV: labelled lines, the names of the components, then a column each."""

import re

from ..errors import InputError, require_positive
from .channel import Channel, NotAcceleration, unit_in
from .table import read_table
from .text import find, where


def recognises(lines: list[str]) -> bool:
    return bool(where(r"SITE CODE\s*=", lines[:10]) and where(r"SAMPLING RATE\s*=", lines[:20]))


def read(lines: list[str]) -> list[Channel]:
    header = lines[:30]
    rate = require_positive(
        "the sampling rate", float(find(r"SAMPLING RATE\s*=\s*(\d+\.?\d*)", header, "the rate")[1])
    )
    stated = find(r"UNIT\s*=(.*)", header, "the unit")[1]
    if (unit := unit_in(stated)) is None:
        raise NotAcceleration(
            f"its unit, {stated.strip()!r}, is not one of acceleration. Give the acceleration file."
        )
    titles = find(r"^\W*(NS|EW|UD)\b", header, "the components").string
    names = re.findall(r"\w+", titles)
    rows = read_table(lines, lines.index(titles)).columns()
    if len(rows) != len(names):
        raise InputError(f"it names {len(names)} components but has {len(rows)} columns. Get it again.")
    return [Channel(values, 1 / rate, unit, name) for name, values in zip(names, rows, strict=True)]
