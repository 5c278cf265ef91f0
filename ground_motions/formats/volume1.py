"""Uncorrected "volume 1" files, of CSMIP, Chile's RENADIC and Iran's BHRC.

Each channel has 13 text lines and 14 of numbers; then its values, alone or each after its time.
"""

import re

from ..errors import InputError
from .channel import Channel, NotAcceleration, even_step, first, stated_count, unit_in
from .text import DECIMAL, after_numbers, block, decimal, find, sections, where

TITLE = r"^\W*(uncorrected accelerogram data|VOL1DS)"
SIZE = rf"^\W*(\d+)\s+accelerogram points at\s+{DECIMAL}\s*pts/sec(.*)"


def recognises(lines: list[str]) -> bool:
    return bool(where(TITLE, lines[:10])) and not where(r"points of accel data", lines[:120])


def read(lines: list[str]) -> list[Channel]:
    if where("spectra", lines[:3]):
        raise NotAcceleration("it holds spectra (volume 3). Give the volume 2 file.")
    return [_channel(part) for part in sections(TITLE, lines)]


def _channel(lines: list[str]) -> Channel:
    header = lines[:90]
    title = find(r"^\W*(?:chan\s*(\d+)\s*:\s*([+-]?\w+(?: deg)?)|comp\s+(\w+))", header, "the channel")
    name = (title[3] or f"CHAN {title[1]}: {title[2]}").upper()
    if starts := where(SIZE, header):
        points, rate, rest = find(SIZE, header, "the size").groups()
        count = stated_count(int(points))
        width = re.search(r"(?i)\(\d+[fe](\d+)\.", rest)
        values = first(block(lines, starts[0] + 1, count, int(width[1]) if width else 9), count)
        return Channel(values, 1 / decimal(rate) if decimal(rate) else None, unit_in(rest), name, raw=True)

    count = stated_count(int(find(r"NO\. OF POINTS\s*=\s*(\d+)", header, "the number of points")[1]))
    unit = unit_in("units: " + find(r"UNITS.*SEC\w* AND\s+([\w/]+)", header, "the unit")[1])
    start = after_numbers(lines, 14)
    if title[3]:
        duration = decimal(find(rf"DURATION\s*=\s*{DECIMAL}", header, "the duration")[1])
        return Channel(
            first(block(lines, start, count, 13), count), float(f"{duration / count:.6g}"), unit, name, raw=True
        )
    pairs = block(lines, start, 2 * count, 7)
    time, values = (first(series, count) for series in (pairs[::2], pairs[1::2]))
    try:
        return Channel(values, even_step(time), unit, name, raw=True)
    except InputError:
        raise InputError("its samples are unevenly spaced in time. Give the corrected (V2) file.") from None
