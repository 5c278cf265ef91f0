"""COSMOS 1.20: for each channel text lines, integer and real headers, comments, then values."""

import re

from ..errors import InputError
from .channel import Channel, NotAcceleration, first, stated_count, unit_in
from .text import block, find, where

TITLE = r"\(Format v0?1\.\d+ with"
SIZE = r"^\s*(\d+)\s+(.*?)(?:pts|points|samples).*units\s*=\s*([^(,]*)"


def recognises(lines: list[str]) -> bool:
    return bool(where(TITLE, lines[:10]))


def read(lines: list[str]) -> list[Channel]:
    starts = where(TITLE, lines)
    parts = [lines[start:end] for start, end in zip(starts, [*starts[1:], len(lines)], strict=True)]
    channels = [_channel(part) for part in parts if "acc" in part[0].partition("(")[0].lower()]
    if not channels:
        raise NotAcceleration(
            f"it holds {parts[0][0].partition('(')[0].strip().lower()}. Give the acceleration file."
        )
    return channels


def _channel(lines: list[str]) -> Channel:
    reals = find(r"^\s*(\d+)\s+Real.header values", lines, "the real values")
    header = block(lines, lines.index(reals.string) + 1, int(reals[1]), _width(reals.string))
    size = find(SIZE, lines, "the number of points")
    if (unit := unit_in(f"units={size[3]}")) is None:
        raise InputError(f"its values are in {size[3].strip()!r}. Give the processed (V1 or V2) file.")
    count = stated_count(int(size[1]))
    values = first(block(lines, lines.index(size.string) + 1, count, _width(size.string)), count)
    # Real value 62 is the step of this series in ms; 34 is the instrument's, which processing may have changed.
    dt = header[61] / 1000 if len(header) > 61 and header[61] > 0 else None
    title = re.search(r"(?i)Sta\s*Cha\w*\s*:?\s*(\d+)\s*:\s*(\w+(?: deg)?)", "\n".join(lines[:30]))
    return Channel(values, dt, unit, f"CHAN {title[1]}: {title[2].upper()}" if title else "")


def _width(line: str) -> int:
    match = re.search(r"(?i)Format\s*=\s*\(\d*[a-z](\d+)", line)
    return int(match[1]) if match else 0
