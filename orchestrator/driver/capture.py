"""Running a user's script or function once, while its OpenSees commands are recorded."""

import json
import linecache
import os
import runpy
import sys
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from ground_motions.errors import InputError, unknown
from ground_motions.units import Array
from models.commands import Command, command

from .analysis import Analysis, AnalysisError, Run
from .draft import Draft
from .mirror import Guard, mirror
from .opensees import opensees

OUTPUTS = (
    "-file",
    "-fileAdd",
    "-fileCSV",
    "-csv",
    "-xml",
    "-nees",
    "-binary",
    "file",
    "PVD",
    "mpco",
    "vtk",
    "printGID",
)


class _Stop(BaseException):
    """Ends the script at its first analysis that is not gravity. `except Exception` does not catch it."""


@dataclass(frozen=True, eq=False)
class Capture(Analysis):
    """Run `script` and perhaps its `function`, or else a `pickled` function, in a copy of the folder `home`.

    It leaves the worker's modules altered, so that worker must run nothing else.
    """

    home: Path
    script: str
    function: str
    pickled: bytes
    up: int | None
    floors: tuple[int, ...]

    def run(self, folder: Path) -> Run:
        root = folder.resolve() / "mirror"
        home = mirror(self.home, root)
        os.chdir(home)
        os.environ["MPLBACKEND"] = "Agg"
        sys.dont_write_bytecode, sys.stdin = True, open(os.devnull)  # noqa: SIM115
        recorder = _Recorder(self.up, self.floors, Guard(self.home, root))
        recorder.guard.install()
        try:
            self._call(home, recorder)
        except _Stop:
            pass
        except BaseException as error:
            if not isinstance(error, SystemExit) or error.code:
                kind = AnalysisError if isinstance(error, recorder.ops.OpenSeesError) else InputError
                raise kind(_explain(error, home)) from None
        drafts = [draft for draft in recorder.drafts if draft.is_model]
        if not drafts:
            raise InputError(
                "It builds no OpenSees model. If a function in it does, name that: script.py:function."
            )
        found = drafts[-1].finish() | {"models": len(drafts), "stopped": recorder.stopped}
        return Run(arrays={"model": np.frombuffer(json.dumps(found).encode(), np.uint8)})

    def _call(self, home: Path, recorder: "_Recorder") -> None:
        if self.pickled:
            import cloudpickle

            cloudpickle.loads(self.pickled)()
            return
        script = home / self.script
        if any(home.glob("models.py")) or any(home.glob("models/*.py")):  # theirs comes before ours
            for name in [name for name in sys.modules if name.partition(".")[0] == "models"]:
                del sys.modules[name]
            if not any(home.glob("models.py")):  # a folder with no __init__.py would lose to our package
                (home / "models" / "__init__.py").touch()
        if b"matplotlib" in script.read_bytes():
            import matplotlib

            matplotlib.use = lambda *_, **__: None  # no window, whichever backend it asks for
        sys.path.insert(0, str(home))
        sys.argv = [str(script)]
        recorder.importing = bool(self.function)
        names = runpy.run_path(str(script), run_name=script.stem if self.function else "__main__")
        recorder.importing = False
        if self.function:
            if not callable(names.get(self.function)):
                own = [
                    n
                    for n, f in names.items()
                    if getattr(getattr(f, "__code__", None), "co_filename", "") == str(script)
                ]
                raise unknown("function", self.function, own)
            if recorder.drafts[-1].is_model:
                recorder.ops.wipe()
            names[self.function]()


class _Recorder:
    """Wraps every function of OpenSeesPy. Each still runs, since scripts ask OpenSees about what they have built."""

    def __init__(self, up: int | None, floors: tuple[int, ...], guard: Guard) -> None:
        self.ops, self.up, self.floors, self.guard = opensees(), up, floors, guard
        self.drafts, self.stopped, self.importing = [Draft(up)], 0, False
        self.real: dict[str, Any] = {name: f for name, f in vars(self.ops).items() if type(f) is type(len)}
        compiled = sys.modules[self.ops.node.__module__]
        for name, function in self.real.items():
            for module in (self.ops, compiled):
                setattr(module, name, self._wrap(name, function))

    def _wrap(self, name: str, function: Callable[..., Any]) -> Callable[..., Any]:
        def wrapper(*arguments: Any) -> Any:
            if self.stopped:  # a bare `except` swallowed the stop
                raise _Stop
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
        if self.importing:
            return 0
        draft, real = self.drafts[-1], self.real
        if draft.up is None and draft.ndm == 3 and self.floors and set(self.floors) <= set(real["getNodeTags"]()):
            rise = np.subtract(real["nodeCoord"](self.floors[-1]), real["nodeCoord"](self.floors[0]))
            draft.up = 1 + int(rise[1:].argmax()) if rise[1:].any() else None
        active = {tag: pattern for tag, pattern in draft.patterns.items() if not pattern.held}
        active = {tag: pattern for tag, pattern in active.items() if pattern.loads or not pattern.series}
        static = draft.analysis == "Static"
        draft.pushed = static and draft.integrator != "LoadControl"
        if not static or draft.pushed or not all(draft.is_gravity(p, checked=True) for p in active.values()):
            self._stop()
        unsure = [
            p for p in active.values() if p.applied is None and any(load[0] == "eleLoad" for load in p.loads)
        ]
        before = self._resultant() if unsure and any(p.applied for p in draft.patterns.values()) else 0.0
        if real["analyze"](*arguments) != 0:
            raise self.ops.OpenSeesError(
                "its gravity analysis does not converge, so it may be a mechanism or overloaded"
            )
        if unsure and not draft.points_down(before - self._resultant()):
            for pattern in unsure:
                pattern.lateral = True
            self._stop()
        for tag, pattern in active.items():
            pattern.applied = (pattern.applied or [len(draft.commands)])[0], real["getLoadFactor"](tag)
        return 0

    def _resultant(self) -> Array:
        self.real["reactions"]()
        ndm = self.drafts[-1].ndm
        return np.sum([self.real["nodeReaction"](node)[:ndm] for node in self.real["getNodeTags"]()], axis=0)[None]

    def _stop(self) -> None:
        self.stopped = (
            next(frame.lineno for frame in reversed(traceback.extract_stack()) if frame.filename != __file__) or 1
        )
        raise _Stop


def _explain(error: BaseException, home: Path) -> str:
    """The error, at the last line of the user's own code that led to it."""
    frames = [(frame.filename, frame.lineno or 0) for frame in traceback.extract_tb(error.__traceback__)]
    frames += [(error.filename or "", error.lineno or 0)] if isinstance(error, SyntaxError) else []
    theirs = [frame for frame in frames if frame[0].startswith(str(home))]
    theirs = theirs or [
        f for f in frames if "site-packages" not in f[0] and f[0] != __file__ and "<frozen" not in f[0]
    ]
    what = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    what = what.replace("OpenSeesError: See stderr output", "OpenSees rejected the command").replace(
        f"{home}{os.sep}", ""
    )
    if not theirs or isinstance(error, InputError) and "Unknown function" in what:
        return what
    file, line = theirs[-1]
    source = linecache.getline(file, line).strip()
    return f"{Path(file).name}, line {line}{f' (`{source}`)' if source else ''}: {what}."
