"""Turkey's AFAD: `KEY : value` lines, the names of the components, then a column each."""

import re

from ..errors import InputError
from .channel import Channel, first, stated_count, unit_in
from .table import read_table
from .text import DECIMAL, decimal, find, where


def recognises(lines: list[str]) -> bool:
    return bool(where(r"STRONG GROUND MOTION RECORDS OF TURK", lines[:10]))


def read(lines: list[str]) -> list[Channel]:
    header = lines[:60]
    count = stated_count(int(find(r"NUMBER OF DATA\W*(\d+)", header, "the number of data")[1]))
    dt = decimal(find(rf"SAMPLING INTERVAL[^:]*:[\s,;]*{DECIMAL}", header, "the sampling interval")[1])
    peaks = find(r"(\w*)\s*PGA VALUES([^:]*)", header, "its peaks")  # their unit is also the values'
    titles = find(r"^\W*(N-S|E-W|U-D)\W+(N-S|E-W|U-D)", header, "the components").string
    names = re.findall(r"\w-\w", titles)
    series = read_table(lines, lines.index(titles)).columns()
    if len(series) != len(names):
        raise InputError(f"it names {len(names)} components but has {len(series)} columns. Get it again.")
    return [
        Channel(first(values, count), dt, unit_in(peaks[2]), name, raw=peaks[1].upper() == "RAW")
        for name, values in zip(names, series, strict=True)
    ]
