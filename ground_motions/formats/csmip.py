"""CSMIP volume 2: for each channel a header, then blocks of acceleration, velocity and displacement."""

import re

from ..errors import InputError
from .channel import Channel, first, stated_count, unit_in
from .text import block, find, where

SIZE = r"^\s*(\d+)\s+points of accel data equally spaced at\s+(\d*\.?\d+)\s*sec(.*)"
TITLE = r"^\s*(un)?corrected accelerogram.*chan\s*\d+:"


def recognises(lines: list[str]) -> bool:
    return bool(where(TITLE, lines[:10]) or where(SIZE, lines[:120]))


def read(lines: list[str]) -> list[Channel]:
    starts = where(SIZE, lines)
    if not starts:
        raise InputError("it has no block of corrected acceleration. Give the whole volume 2 (.V2) file.")
    if max(where(r"^\s*corrected accelerogram", lines), default=0) > starts[-1]:
        raise InputError("it is truncated within a channel's header. Get it again.")
    channels = []
    for previous, start in zip([0, *starts], starts, strict=False):
        count, dt, rest = find(SIZE, [lines[start]], "the size").groups()
        title = find(r"chan\s*(\d+):\s*(\w+(?: deg)?)", lines[previous:start], "the channel")
        width = re.search(r"(?i)\(\d+[fe](\d+)\.", rest)
        npts = stated_count(int(count))
        values = first(block(lines, start + 1, npts, int(width[1]) if width else 10), npts)
        name = f"CHAN {title[1]}: {title[2].upper()}"
        raw = bool(where("uncorrected", lines[:1]))
        channels.append(Channel(values, float(dt), unit_in(rest), name, raw=raw))
    return channels
