"""USGS SMC: 11 text lines, 48 integers, 50 reals, comments, then values in cm/s²."""

import re

from ..errors import InputError
from ..orientation import HORIZONTAL
from ..units import ACCELERATIONS
from .channel import Channel, NotAcceleration, first, stated_count
from .text import block, find, undelimited, where

KIND = r"^\s*\d\s+((un)?corrected accelerogram|unknown|velocity|displacement|response spectra|fourier amplitude.*)\s*$"
INTEGERS = r"^(\s*-?\d+\b){8}\s*$"
UNSET = 1e38


def recognises(lines: list[str]) -> bool:
    return bool(where(KIND, lines[:5]))


def read(lines: list[str]) -> list[Channel]:
    kind = find(KIND, undelimited(lines[:5]), "what it holds")[0]
    if not re.search("(?i)accelerogram|unknown", kind):
        raise NotAcceleration(f"it holds {kind.strip()[2:].lower()}. Give the acceleration file.")
    filled = [index for index, line in enumerate(lines) if line.strip()]
    rows = where(INTEGERS, lines[:40])
    body = filled[filled.index(rows[0]) :] if rows else []
    header = block([lines[index] for index in body[:16]], 0, 98)
    if len(header) != 98 or len(body) < 17:
        raise InputError("its header does not hold 48 integers and 50 reals. It is damaged: get it again.")
    count = stated_count(header[16])
    rate = header[49]  # samples a second
    if not 0 < rate < UNSET:
        raise InputError("its samples are unevenly spaced. Give the corrected accelerogram.")
    start = next((index for index in body[16:] if not lines[index].lstrip().startswith("|")), len(lines))
    component = re.search(r"(?i)component\s*=\s*(\S+)", "\n".join(lines[: rows[0]]))
    name = "UP" if header[12] in (0, 180) else component[1] if component else ""  # 12: the angle from vertical
    values = first(block(lines, start, count, 10), count)
    pointing = HORIZONTAL if header[12] == 90 else ""
    return [Channel(values, 1 / rate, ACCELERATIONS["cm/s2"], name, pointing, raw="uncorrected" in kind.lower())]
