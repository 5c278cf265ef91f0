"""What a worker is asked to do with a script, and how that ends."""

from enum import Enum, auto
from pathlib import Path
from typing import NamedTuple

from .trace import Effect, Mark


class Source(NamedTuple):
    """A `script` and perhaps its `function`, or else a `pickled` function; and the `folder` from which it is run."""

    script: Path | None
    function: str
    pickled: bytes
    folder: Path


class Plan(NamedTuple):
    """How to listen to a script.

    Attributes:
        up: the vertical axis, from 0, if the user gave it.
        floors: the nodes of the floors, if the user gave them.
        cuts: the effects of the analyses that are cut short.
        models: how many shaken models a survey must see, if there are so many.
        stop: the moment at which to stop. Only earlier models are then cut, and later than a survey cuts them.
    """

    up: int | None
    floors: tuple[int, ...]
    cuts: frozenset[Effect] = frozenset()
    models: int = 1
    stop: Mark | None = None


class How(Enum):
    """The way in which a run of a script ended."""

    FINISHED = auto()
    STOPPED = auto()  # there was no more to learn from it
    ARRIVED = auto()  # at the state that was wanted
    LOOPED = auto()  # it did not go on after an analysis was cut
    REJECTED = auto()  # OpenSees refused one of its commands
    FAILED = auto()  # it raised any other error
    CRASHED = auto()  # its process ended
    TIMEOUT = auto()


class Ending(NamedTuple):
    """How a run of a script ended, what to tell the user, and the state that was taken, if any."""

    how: How
    message: str = ""
    misplaced: bool = False  # it missed a file or a module, so it may be meant to run from another folder
    result: object = None
