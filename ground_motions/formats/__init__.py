"""One small reader a file format. Each module says whether it `recognises` a file, and `read`s it."""

from collections.abc import Iterable
from dataclasses import replace

from ..errors import InputError
from ..orientation import UNKNOWN, orientation
from . import (
    afad,
    archive,
    columns,
    cosmos,
    csmip,
    cwb,
    esm,
    geonet,
    jma,
    knet,
    peer,
    seismogram,
    smc,
    unam,
    volume1,
    workbook,
)
from .channel import Channel, NotAcceleration, require_acceleration
from .text import lines_of, respaced, undelimited

FIXED = cosmos, geonet, volume1, csmip, smc, afad, unam  # whose lines never have a delimiter of their own
OTHERS = knet, jma, esm, cwb, peer


def read(data: bytes, stations: Iterable[bytes] = ()) -> list[Channel]:
    """The channels of a file in any known format, which is told by its content. `stations` are StationXML files."""
    if workbook.recognises(data):
        return _sheets(workbook.sheets(data))
    if data.startswith(archive.ZIP) and archive.members(data):
        raise NotAcceleration("it is an archive. Give it by itself.")
    if seismogram.recognises(data):
        return seismogram.read(data, stations)
    return _text(lines_of(data))


def _text(lines: list[str]) -> list[Channel]:
    head = undelimited(lines[:200])
    if fixed := next((reader for reader in FIXED if reader.recognises(head)), None):
        return fixed.read(respaced(lines))
    return next((reader for reader in OTHERS if reader.recognises(lines)), columns).read(lines)


def _sheets(sheets: dict[str, list[str]]) -> list[Channel]:
    """The channels of a workbook. A sheet that holds no record, such as one of remarks or spectra, is passed over."""
    found = {}
    refusal = NotAcceleration("it is an empty workbook. Check that it is the right file.")
    for name, lines in reversed(sheets.items()):
        try:
            require_acceleration(name)
            found[name] = _text(lines)
        except NotAcceleration as error:
            refusal = error
        except InputError as error:
            raise InputError(f"on its sheet {name!r}, {error}") from None
    if not found:
        raise refusal
    if len(found) == 1:
        return found.popitem()[1]
    return [
        replace(channel, name=f"{name} {channel.name}".strip(), pointing=_pointing(channel, name))
        for name, channels in reversed(found.items())
        for channel in channels
    ]


def _pointing(channel: Channel, sheet: str) -> str:
    return orientation(sheet) if channel.orientation == UNKNOWN else channel.orientation
