"""From a file's channels to records: which way each points, which are wanted, and what is doubtful about them."""

import re
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from .errors import Cause, Doubt, InputError, abridged, unknown, warn
from .formats.channel import Channel
from .orientation import HORIZONTAL, UNKNOWN, VERTICAL, orientation, split_name
from .plausible import check_step, doubts
from .record import Record
from .spelling import either, option
from .units import FACTOR, acceleration_unit, give_units

ChannelChoice = str | int | None
EXTENSIONS = ".at2", ".txt", ".csv", ".dat", ".v2", ".smc", ".asc", ".xlsx", ".xls", ".ods", ".sac", ".mseed"


def stem(path: PurePath) -> str:
    """A file's name without its extension. K-NET keeps the component there, so only a known one is dropped."""
    return path.stem if path.suffix.lower() in EXTENSIONS else path.name


def oriented(channels: list[Channel], path: PurePath) -> list[Channel]:
    """The channels with their orientations: a lone one's from its file's name, and those of three from each other."""
    ways = [channel.orientation for channel in channels]
    if ways == [UNKNOWN]:
        ways = [_orientation_by_name(path)]
    elif len(ways) == 3 and ways.count(VERTICAL) == 1:
        ways = [way if way == VERTICAL else HORIZONTAL for way in ways]
    elif len(ways) == 3 and ways.count(VERTICAL) == 2:  # such as u, v and w
        ways = [UNKNOWN] * 3
    return [replace(channel, pointing=way) for channel, way in zip(channels, ways, strict=True)]


def select(channels: list[Channel], wanted: ChannelChoice) -> list[Channel]:
    """The channels that `wanted` names. None are left if it is an orientation that none has."""
    names = [channel.name or str(number) for number, channel in enumerate(channels, 1)]
    listing = f"{len(names)} channels ({abridged(names, 12)})"
    if wanted is None and len(channels) > 1:
        raise InputError(f"it has {listing}. Choose with {option('channel')}, or say horizontal.")
    if wanted in (None, "all"):
        return channels
    text = str(wanted).lower()
    if text in (HORIZONTAL, VERTICAL):
        if len(channels) == 3 and any(channel.orientation == UNKNOWN for channel in channels):
            raise InputError(
                f"it does not say which of its {listing} is vertical. Name the horizontal ones: "
                f"{option('channel', '2,3')} if the first is vertical."
            )
        return [channel for channel in channels if (channel.orientation == VERTICAL) == (text == VERTICAL)]
    if "," not in text or text in map(str.lower, names):
        return [_find(channels, names, text)]

    # The user lists the two horizontal components first, and then the vertical one.
    chosen = [_find(channels, names, part.strip()) for part in text.split(",")]
    ways = [HORIZONTAL, HORIZONTAL, VERTICAL] if len(chosen) <= 3 else [UNKNOWN] * len(chosen)
    return [
        replace(channel, pointing=way) if channel.orientation == UNKNOWN else channel
        for channel, way in zip(chosen, ways, strict=False)
    ]


def to_record(channel: Channel, name: str, dt: float | None, units: str | None) -> Record:
    """A channel as a record in m/s². The user's `dt` and `units` serve only where the file states none."""
    given_unit = acceleration_unit(units)
    step = channel.dt or dt
    unit = channel.unit or given_unit
    if channel.counts and not channel.unit and not re.match(FACTOR, units or ""):
        raise InputError(
            "its values are counts, and their calibration is unknown. Put the station's StationXML file beside it, or "
            f"give the size of one count, as in {option('units', '2.4e-6m/s2')}."
        )
    if step is None or unit is None:
        raise _unstated(step, unit)
    check_step(step, "its time step", "If its times are in milliseconds, title their column time (ms).")
    record = Record(channel.values * unit, step, name, channel.name, orientation=channel.orientation)

    notes: list[str] = list(doubts(record))
    if dt and not np.isclose(dt, step):
        unused = f"{name} states its own time step, {step:g} s, so the {dt:g} s given was not used."
        notes.append(Doubt(Cause.RECORD, unused))
    if given_unit and not np.isclose(given_unit, unit, atol=0):
        notes.append(Doubt(Cause.RECORD, f"{name} states its own units, so those given were not used."))
    for note in notes:
        warn(note)
    if channel.raw:
        notes.append(f"{name} is uncorrected: it has had no filter and no baseline correction.")
    return replace(record, notes=tuple(notes))


def _unstated(step: float | None, unit: float | None) -> InputError:
    cures = {}
    if step is None:
        cures["time step"] = either(python="`dt` in seconds", shell="--dt SECONDS")
    if unit is None:
        cures["units"] = give_units()
    where = either(python=" to read_record or read_records", shell="")
    return InputError(f"it does not state its {' or '.join(cures)}. Give {' and '.join(cures.values())}{where}.")


def _orientation_by_name(path: PurePath) -> str:
    for name in (stem(path), path.stem):
        _, label = split_name(name)
        if label and not re.fullmatch(r"(?i)v?\d+", label):  # a last number, or v2, may only count files
            return orientation(label)
    return UNKNOWN


def _find(channels: list[Channel], names: list[str], text: str) -> Channel:
    """The one channel that has `text` as its name, or else as its number, or else as a word of its name."""
    exact = [channel for channel in channels if channel.name.lower() == text]
    numbered = [channel for number, channel in enumerate(channels, 1) if str(number) == text]
    worded = [channel for channel in channels if f" {text} " in re.sub("[:(]", " ", f" {channel.name.lower()} ")]
    found = exact or numbered or worded
    if len(found) != 1:
        raise unknown("channel", text, names)
    return found[0]
