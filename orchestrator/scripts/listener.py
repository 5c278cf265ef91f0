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

from ..driver.opensees import opensees
from .draft import Draft, LoadPattern
from .mirror import Guard

# The words after which a command names a file to write.
OUTPUTS = ("-file", "-fileAdd", "-fileCSV", "-csv", "-xml", "-nees", "-binary", "file", "PVD", "mpco", "vtk", "printGID")  # fmt: skip


class Stop(BaseException):
    """Ends the script. `except Exception` does not catch it."""


class Listener:
    """Wraps every function of OpenSeesPy. Each still runs, since scripts ask OpenSees about what they have built."""

    def __init__(self, up: int | None, floors: tuple[int, ...], guard: Guard) -> None:
        self.ops, self.up, self.floors, self.guard = opensees(), up, floors, guard
        self.drafts = [Draft(up)]
        self.skipped: list[int] = []  # the lines of statements that were cut short on the way to a function
        self.stopped: list[tuple[str, int]] = []  # once it has been: each function on the way there, and its line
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
        # Only weight that no static analysis has applied yet can be ramped up in time.
        ramping = any(active[tag].applied is None or active[tag].doubtful for tag in weights)
        if lateral or draft.pushed or not (static or ramping):
            if static and draft.is_specimen:  # the structure is yet to come, and may need what this finds
                return int(real["analyze"](*arguments))
            self._stop()
        self._preload(active, weights if static else set(), arguments)
        return 0

    def _preload(self, patterns: dict[int, LoadPattern], sure: set[int], arguments: tuple[Any, ...]) -> None:
        """Run an analysis that looks like gravity, and note how much of each pattern it has applied.

        Those not among the `sure` count only if the script goes on to hold them.
        """
        draft, real = self.drafts[-1], self.real
        on_elements = {
            tag
            for tag, p in patterns.items()
            if p.applied is None and any(load[0] == "eleLoad" for load in p.loads)
        }
        before = self._reactions() if on_elements and any(p.applied for p in draft.patterns.values()) else 0.0
        if real["analyze"](*arguments) != 0:
            if sure != patterns.keys():
                self._stop()
            raise self.ops.OpenSeesError(
                "its gravity analysis does not converge, so it may be a mechanism or overloaded"
            )
        if on_elements:  # only their reactions show which way element loads point
            loads = before - self._reactions()
            if np.abs(loads.sum(axis=0)).sum() <= 1e-6 * np.abs(loads).sum():
                sure = sure - on_elements
            elif not draft.points_down(loads.sum(axis=0)[None]):
                for tag in on_elements:
                    patterns[tag].lateral = True
                self._stop()
        for tag, pattern in patterns.items():
            if factor := real["getLoadFactor"](tag):
                pattern.doubtful = tag not in sure if pattern.applied is None else pattern.doubtful
            if factor or pattern.applied:
                pattern.applied = (pattern.applied or [len(draft.commands)])[0], factor

    def _reactions(self) -> Array:
        """The forces at each node; at a free one, what is out of balance."""
        self.real["reactions"]()
        return np.array(
            [self.real["nodeReaction"](node)[: self.drafts[-1].ndm] for node in self.real["getNodeTags"]()]
        )

    def _stop(self) -> None:
        theirs = [frame for frame in traceback.extract_stack() if frame.filename != __file__]
        script = [frame for frame in theirs if frame.filename == sys.argv[0]] or theirs[-1:]
        self.stopped = [(frame.name, frame.lineno or 1) for frame in script]
        raise Stop
