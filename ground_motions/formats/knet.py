"""K-NET and KiK-net ASCII: 17 labelled lines, then counts that carry an offset."""

from ..errors import require_positive
from ..units import ACCELERATIONS
from .channel import Channel, first, stated_count
from .text import block, find, where

DECIMAL = r"(\d+\.?\d*)"
KIK_NET = {"1": "NS1", "2": "EW1", "3": "UD1", "4": "NS2", "5": "EW2", "6": "UD2"}  # 1 is the borehole


def recognises(lines: list[str]) -> bool:
    return bool(where(r"^\s*Origin Time", lines[:10]) and where(r"^\s*Station Code", lines[:30]))


def read(lines: list[str]) -> list[Channel]:
    header = lines[:50]
    rate = require_positive(
        "the sampling rate", float(find(rf"Sampling Freq\S*\s+{DECIMAL}", header, "the rate")[1])
    )
    duration = float(find(rf"Duration Time\S*\s+{DECIMAL}", header, "the duration")[1])
    direction = find(r"^\s*Dir\.\s+(\S+)", header, "the direction")[1]
    gal, full = find(rf"Scale Factor\s+{DECIMAL}\s*\(gal\)\s*/\s*{DECIMAL}", header, "the scale").groups()
    counts = block(lines, lines.index(find(r"^\s*Memo", header, "its last line, Memo").string) + 1)
    count = stated_count(round(duration * rate, 0))
    first(counts[:count], count)  # only to refuse a truncated file
    unit = ACCELERATIONS["gal"] * float(gal) / require_positive("the scale factor", float(full))
    return [Channel(counts - counts.mean(), 1 / rate, unit, KIK_NET.get(direction, direction), raw=True)]
