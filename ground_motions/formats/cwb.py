"""Taiwan's Central Weather Bureau: lines that start with #, then time and a column a component."""

import re

from ..errors import InputError, require_positive
from .channel import Channel, NotAcceleration, first, stated_count, unit_in
from .table import read_table
from .text import DECIMAL, decimal, find, where


def recognises(lines: list[str]) -> bool:
    return bool(where(r"#\s*DataSequence\s*:", lines[:80]))


def read(lines: list[str]) -> list[Channel]:
    header = lines[:80]
    rate = require_positive(
        "the sampling rate", decimal(find(rf"SampleRate[^:]*:\W*{DECIMAL}", header, "the rate")[1])
    )
    length = decimal(find(rf"RecordLength[^:]*:\W*{DECIMAL}", header, "the length")[1])
    stated = find(r"AmplitudeUnit\s*:(.*)", header, "the unit")[1]
    if (unit := unit_in(stated)) is None:
        raise NotAcceleration(
            f"its unit, {stated.strip()!r}, is not one of acceleration. Give the acceleration file."
        )
    names = re.findall(r"(\w+)\s*\([+-]\)", find(r"DataSequence\s*:(.*)", header, "the components")[1])
    time, *series = read_table(lines, where(r"^\W*#", header)[-1] + 1).columns()
    if len(series) != len(names):
        raise InputError(f"it names {len(names)} components but has {len(series)} columns. Get it again.")
    first(time[: (count := stated_count(round(length * rate, 0)))], count)  # only to refuse a truncated file
    return [Channel(values, 1 / rate, unit, name, raw=True) for name, values in zip(names, series, strict=True)]
