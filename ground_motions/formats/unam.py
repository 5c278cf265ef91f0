"""Mexico's standard acceleration file (ASA 2.0), as UNAM writes it: labelled lines, then a column a channel."""

import re

from ..errors import InputError
from .channel import Channel, first, stated_count, unit_in
from .text import DECIMAL, block, decimal, find, where


def recognises(lines: list[str]) -> bool:
    return bool(where(r"ARCHIVO EST.NDAR DE ACELERACI", lines[:30]))


def read(lines: list[str]) -> list[Channel]:
    if not (rules := where(r"-{9}\+-{9}\+", lines[:600])):
        raise InputError("it ends within its header. It is truncated: get it again.")
    header = lines[: rules[-1]]
    names = _each("ORIENTACION", r"([^/\s,]+)", header)
    steps = _each("INTERVALO DE MUESTREO", DECIMAL, header)
    counts = _each(r"NUM\. TOTAL DE MUESTRAS", r"(\d+)", header)
    unit = unit_in(find(r"UNIDADES DE LOS DATOS.*", header, "the unit")[0])
    values = block(lines, rules[-1] + 1, width=10)
    if not 0 < len(names) == len(steps) == len(counts) or len(values) % len(names):
        raise InputError(
            f"its values do not fill the {len(names)} channels of its header. It is damaged: get it again."
        )
    return [
        Channel(first(values[k :: len(names)], stated_count(int(count))), decimal(dt), unit, name, raw=True)
        for k, (name, dt, count) in enumerate(zip(names, steps, counts, strict=True))
    ]


def _each(label: str, item: str, header: list[str]) -> list[str]:
    """A value for each channel, written as /a/b/c on one line for the first six and another for the rest."""
    listed = (header[index].partition(":")[2] for index in where(rf"^\W*{label}[^:]*C\d", header))
    return [found for line in listed for found in re.findall(rf"/\s*{item}", line)]
