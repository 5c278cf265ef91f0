"""One small reader a file format. Each module says whether it `recognises` a file's lines, and `read`s them."""

from . import columns, cosmos, csmip, esm, jma, knet, peer, smc
from .channel import Channel


def read(lines: list[str]) -> list[Channel]:
    """The channels of a file in any known format, which is told by its content."""
    for reader in (knet, jma, esm, cosmos, csmip, smc, peer):
        if reader.recognises(lines):
            return reader.read(lines)
    return columns.read(lines)
