"""Which records are the components of one motion. A doubtful pairing is refused."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from .components import Components, aligned
from .errors import Cause, Doubt, InputError, abridged
from .orientation import HORIZONTAL, UNKNOWN, VERTICAL, bearing, orientation, split_name
from .record import Record
from .spelling import option

SKEW = 5  # degrees from a right angle, which stations' rounded bearings stay within


def paired(records: Sequence[Record], vertical: Sequence[bool]) -> Iterator[Components]:
    """The motions among `records`, by their files and names. `vertical` tells for each axis whether it is.

    With one horizontal axis, each horizontal component makes a motion with the vertical one.
    """
    recordings: dict[str, list[Record]] = {}
    for record in records:
        recording, label = _identify(record)
        pointing = record.orientation if record.orientation != UNKNOWN else orientation(label)
        recordings.setdefault(recording.lower(), []).append(replace(record, channel=label, orientation=pointing))
    for group in recordings.values():
        if fault := _fault(group, vertical):
            raise InputError(
                f"{fault} Name the components of each motion with {option('pair')}, in the order of the axes."
            )
        yield from _motions(group, vertical)


def together(records: Sequence[Record], vertical: Sequence[bool], name: str = "") -> Components:
    """`records` as one motion, in the order of the axes. `vertical` tells for each axis whether it is."""
    count = len(vertical)
    if len(records) != count or not all(isinstance(record, Record) for record in records):
        raise InputError(f"Shaking along {count} axes takes {count} records a motion, one for each.")
    notes: list[str] = []
    for record, up in zip(records, vertical, strict=True):
        if record.orientation == (HORIZONTAL if up else VERTICAL):
            misplaced = f"{record.name} is {record.orientation}, but acts along an axis that is not."
            notes.append(Doubt(Cause.RECORD, misplaced))
    if len({(record.dt, record.npts) for record in records}) > 1:
        names = " and ".join(record.name for record in records)
        notes.append(
            f"{names} differ in step or length. They start together, at the shortest step, and end in zeros."
        )
    first, *others = aligned(records)
    horizontal = tuple(position for position, up in enumerate(vertical) if not up)
    name = name or " + ".join(record.name for record in records)
    return Components((replace(first, notes=(*first.notes, *notes)), *others), name, horizontal)


def _pointing(group: Sequence[Record], way: str) -> list[Record]:
    return [record for record in group if record.orientation == way]


def _fault(group: Sequence[Record], vertical: Sequence[bool]) -> str:
    """Why the components of one recording cannot shake these axes, if they cannot."""
    horizontals = _pointing(group, HORIZONTAL)
    verticals = _pointing(group, VERTICAL)
    names = abridged([record.name for record in group], 6)
    if unknown := _pointing(group, UNKNOWN):
        return f"Nothing says which way {unknown[0].name} points, or what it goes with."
    if len(horizontals) > 2 or len(verticals) > 1:
        return f"{names} are named like one motion, but are too many for it."
    if any(vertical) and not verticals:
        lacking = "vertical"
    elif len(horizontals) < vertical.count(False):
        lacking = "second horizontal" if horizontals else "horizontal"
    else:
        return _askew(*horizontals) if vertical.count(False) == 2 else ""
    return f"No {lacking} component was found to go with {names}. Add it, or leave that motion out."


def _motions(group: Sequence[Record], vertical: Sequence[bool]) -> Iterator[Components]:
    """The one motion that a recording gives two horizontal axes, or the two that it gives one."""
    horizontals = _pointing(group, HORIZONTAL)
    if vertical.count(False) == 2:
        recording, _ = _identify(group[0])
        choices = [(recording, horizontals)]
    else:
        choices = [(record.name, [record]) for record in horizontals]
    for name, chosen in choices:
        unused = iter(chosen)
        records = [_pointing(group, VERTICAL)[0] if up else next(unused) for up in vertical]
        yield together(records, vertical, name)


def _identify(record: Record) -> tuple[str, str]:
    """The name of a record's recording, and of its component."""
    if record.channel and record.name.endswith(f" {record.channel}"):  # one of a file's channels
        return record.name.removesuffix(f" {record.channel}"), record.channel
    recording, label = split_name(record.name)
    return recording, record.channel if orientation(record.channel) != UNKNOWN else label


def _askew(first: Record, second: Record) -> str:
    """Why two horizontal components may not be at right angles, if their names give a reason."""
    axes = [
        re.fullmatch(r"(?i)(l|t|x|y|fn|fp)(?:ong\w*|ran\w*|\d)?", record.channel) for record in (first, second)
    ]
    named = {axis[1].lower() for axis in axes if axis}
    if named and named not in ({"l", "t"}, {"x", "y"}, {"fn", "fp"}):
        return f"Their names do not show that {first.name} and {second.name} are at right angles."
    if first.channel.lower() == second.channel.lower():
        return f"{first.name} and {second.name} are the same component."
    one = bearing(first.channel)
    other = bearing(second.channel)
    if one is not None and other is not None and abs(abs(one - other) - 90) > SKEW:
        return f"{first.name} and {second.name} are {abs(one - other):g}° apart, and so not at right angles."
    return ""
