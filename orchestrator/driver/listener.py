"""Listening to a script's OpenSees commands, up to its first analysis that is not gravity."""

import os
import sys
import traceback
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from ground_motions.units import Array
from models.commands import Command, command

from .draft import Draft, LoadPattern
from .mirror import Guard
from .opensees import opensees

# The words after which a command names a file to write.
OUTPUTS = ("-file", "-fileAdd", "-fileCSV", "-csv", "-xml", "-nees", "-binary", "file", "PVD", "mpco", "vtk", "printGID")  # fmt: skip


class Stop(BaseException):
    """Ends the script. `except Exception` does not catch it."""


class Listener:
    """Wraps every function of OpenSeesPy. Each still runs, since scripts ask OpenSees about what they have built."""

    def __init__(self, up: int | None, floors: tuple[int, ...], guard: Guard) -> None:
        self.ops, self.up, self.floors, self.guard = opensees(), up, floors, guard
        self.drafts, self.stopped = [Draft(up)], 0  # the line at which it was
        self.real: dict[str, Any] = {name: f for name, f in vars(self.ops).items() if type(f) is type(len)}
        compiled = sys.modules[self.ops.node.__module__]
        for name, function in self.real.items():
            for module in (self.ops, compiled):
                setattr(module, name, self._wrap(name, function))

    def _wrap(self, name: str, function: Callable[..., Any]) -> Callable[..., Any]:
        def wrapper(*arguments: Any) -> Any:
            if self.stopped:  # a bare `except` swallowed the stop
                raise Stop
            plain = command(name, *(os.fspath(a) if isinstance(a, os.PathLike) else a for a in arguments))
            if name == "analyze":
                return self._analyze(plain[1:])
            result = None if name in ("logFile", "database", "save") else function(*self._redirected(plain))
            if name == "wipe":
                self.drafts.append(Draft(self.up))
            else:
                self.drafts[-1].add(plain)
            return result

        return wrapper

    def _redirected(self, plain: Command) -> list[Any]:
        """The arguments, with any file that OpenSees would write moved into the mirror."""
        writes = plain[0] == "recorder" or plain[0].startswith("print")
        return [
            self.guard.own(word)
            if writes and flag in OUTPUTS and isinstance(word, str) and word not in OUTPUTS
            else word
            for flag, word in pairwise(plain)
        ]

    def _analyze(self, arguments: tuple[Any, ...]) -> int:
        draft, real = self.drafts[-1], self.real
        if draft.integrator == "GimmeMCK":  # it only forms a matrix
            return int(real["analyze"](*arguments))
        if draft.up is None and draft.ndm == 3 and self.floors and set(self.floors) <= set(real["getNodeTags"]()):
            rise = np.subtract(real["nodeCoord"](self.floors[-1]), real["nodeCoord"](self.floors[0]))
            draft.up = 1 + int(rise[1:].argmax()) if rise[1:].any() else None
        active = {
            tag: pattern for tag, pattern in draft.patterns.items() if not pattern.held and not pattern.is_empty
        }
        static = draft.analysis == "Static"
        draft.pushed = static and draft.integrator != "LoadControl"
        weights = {tag for tag, pattern in active.items() if draft.is_gravity(pattern, checked=True)}
        lateral = any(tag not in weights and not draft.is_balanced(pattern) for tag, pattern in active.items())
        if lateral or draft.pushed or not (static or weights):
            if static and draft.is_specimen:  # the structure is yet to come, and may need what this finds
                return int(real["analyze"](*arguments))
            self._stop()
        self._preload(active, arguments, doubtful=not (static and weights))
        return 0

    def _preload(self, patterns: dict[int, LoadPattern], arguments: tuple[Any, ...], doubtful: bool) -> None:
        """Run an analysis that looks like gravity, and note how much of each pattern it has applied."""
        draft, real = self.drafts[-1], self.real
        unsure = [
            p for p in patterns.values() if p.applied is None and any(load[0] == "eleLoad" for load in p.loads)
        ]
        before = self._resultant() if unsure and any(p.applied for p in draft.patterns.values()) else 0.0
        if real["analyze"](*arguments) != 0:
            if doubtful:
                self._stop()
            raise self.ops.OpenSeesError(
                "its gravity analysis does not converge, so it may be a mechanism or overloaded"
            )
        if unsure and not draft.points_down(before - self._resultant()):
            for pattern in unsure:
                pattern.lateral = True
            self._stop()
        for tag, pattern in patterns.items():
            pattern.doubtful = doubtful and (pattern.doubtful or pattern.applied is None)
            pattern.applied = (pattern.applied or [len(draft.commands)])[0], real["getLoadFactor"](tag)

    def _resultant(self) -> Array:
        self.real["reactions"]()
        ndm = self.drafts[-1].ndm
        return np.sum([self.real["nodeReaction"](node)[:ndm] for node in self.real["getNodeTags"]()], axis=0)[None]

    def _stop(self) -> None:
        theirs = [frame for frame in traceback.extract_stack() if frame.filename != __file__]
        self.stopped = (
            next((frame for frame in reversed(theirs) if frame.filename == sys.argv[0]), theirs[-1]).lineno or 1
        )
        raise Stop
