"""One run of a user's script in a worker: a survey of all that it does, or the taking of one state."""

import ctypes
import mmap
import os
import pickle
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, NoReturn

from ground_motions.errors import InputError

from ..driver.analysis import Analysis, Run
from ..driver.engine import opensees
from . import python
from .guard import Guard
from .imports import share_engine
from .listener import Listener
from .mirror import mirror, twin
from .notebook import run_notebook
from .proof import Wanted, take
from .tcl import Tcl
from .trace import Effect, Step

LINE = 400  # bytes, for the line that the script has reached


class Source(NamedTuple):
    """A `script` and perhaps its `function`, or else a `pickled` function; and the folder from which it is `run`."""

    script: Path | None
    function: str
    pickled: bytes
    run: Path


class Ending(NamedTuple):
    """`how` is finished, failed, rejected, looped, stopped (with no more to learn) or arrived (at what was wanted)."""

    how: str
    message: str = ""
    misplaced: bool = False  # it missed a file or a module, so it may be meant to run from another folder
    result: object = None


@dataclass(frozen=True, eq=False)
class Capture(Analysis):
    """A survey cuts the analyses whose effect is in `cuts`, until it has seen `models` shaken; or a state is `wanted`.

    A script cannot be stopped from within, so the worker ends itself. It leaves in the folder `out` its trace, the
    line that it has reached and its `Ending`.
    """

    source: Source
    out: Path
    up: int | None
    floors: tuple[int, ...]
    cuts: frozenset[Effect] = frozenset()
    models: int = 1
    wanted: Wanted | None = None

    def run(self, folder: Path) -> Run:
        _Session(self, folder.resolve()).run()


class _Session:
    def __init__(self, job: Capture, folder: Path) -> None:
        self.job, self.folder, self.lock = job, folder, threading.RLock()
        self.trace = (job.out / "trace").open("wb")
        with (job.out / "line").open("w+b") as file:
            file.truncate(LINE)
            self.line = mmap.mmap(file.fileno(), LINE)
        self.modules, source = dict(sys.modules), job.source
        home = min(source.run, source.script.parent if source.script else source.run, key=lambda p: len(p.parts))
        self.root = folder / "mirror"
        mirror(home, self.root)
        guard = Guard(home, self.root, folder.parent)
        stop = job.wanted and job.wanted.mark
        self.listener = Listener(guard, job.up, job.floors, job.cuts, stop, job.models, self.write, self.finish)

    def run(self) -> NoReturn:
        listener = self.listener
        os.chdir(twin(self.job.source.run, self.root))
        os.environ["MPLBACKEND"] = "Agg"
        sys.dont_write_bytecode, sys.stdin = True, open(os.devnull)  # noqa: SIM115
        with suppress(AttributeError, OSError, TypeError):  # some elements refuse their input by a clean exit
            libc = ctypes.CDLL(None)
            libc["__cxa_atexit"](libc._exit, ctypes.c_void_p(1), None)
        listener.guard.install()
        threading.Thread(target=self._watch, daemon=True).start()
        try:
            self._start()
        except BaseException as error:
            if not isinstance(error, SystemExit) or error.code:
                listener.leave()
                message = python.explain(error).replace(str(self.root), "").removeprefix("OpenSeesError: ")
                missed = isinstance(error, OSError | ImportError) or "no such file" in message
                rejected = isinstance(error, opensees().OpenSeesError)
                self._end(Ending("rejected" if rejected else "failed", message, missed))
        listener.leave()
        self.finish("finished")

    def write(self, step: Step) -> None:
        with self.lock:
            pickle.dump(step, self.trace)
            if step.mark or step.name == "wipe":
                self.trace.flush()

    def finish(self, how: str) -> NoReturn:
        result, self.listener.deadline = None, float("inf")
        if how == "arrived" and self.job.wanted:
            self._reached("the check of its replay")
            sys.modules.update(self.modules)  # the script may have put a `models` of its own in place of ours
            os.chdir(self.folder)  # the replay must need none of the user's files
            try:
                result = take(self.listener, self.job.wanted)
            except InputError as error:
                self._end(Ending("failed", str(error)))
        self._end(Ending(how, result=result))

    def _start(self) -> None:
        source, listener = self.job.source, self.listener
        script = source.script and twin(source.script, self.root)
        if script and script.suffix.lower() == ".tcl":
            tcl = Tcl(listener)
            listener.where = lambda: self._reached(tcl.line)
            return tcl.run(script)
        listener.where = lambda: self._reached(python.where(sys._getframe(2)))
        share_engine([str(script.parent), os.getcwd()] if script else [])
        if script is None:
            import cloudpickle

            return cloudpickle.loads(source.pickled)()
        python.prepare(script.parent, script.read_bytes())
        if script.suffix.lower() == ".ipynb":
            return run_notebook(script, lambda where: self.write(Step(("magic",), where)))
        return python.run_script(script, source.function, listener)

    def _reached(self, where: str) -> str:
        self.line[:] = where.encode()[:LINE].ljust(LINE)
        return where

    def _watch(self) -> None:
        """Note the line of a script that is busy outside OpenSees, and end one that has outstayed its cut."""
        main = threading.main_thread().ident or 0
        while True:
            time.sleep(0.25)
            if "line" in (where := python.where(sys._current_frames().get(main))).partition(", ")[2]:
                self._reached(where)
            if time.monotonic() > self.listener.deadline:
                self._end(Ending("stopped" if time.monotonic() > self.listener.last_call else "looped"))

    def _end(self, ending: Ending) -> NoReturn:
        with self.lock:
            self.trace.flush()
            sys.stdout.flush()
            (self.job.out / "ending").write_bytes(pickle.dumps(ending))
            os._exit(1)  # the pool notices only an end that is not clean
