"""One run of a user's script in a worker: a survey of all that it does, or the taking of one state."""

import builtins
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
from typing import NoReturn

from ground_motions.errors import InputError

from ..driver.analysis import Analysis, Run
from ..driver.engine import opensees
from ..execution.workers import LOG
from . import python
from .guard import Guard
from .imports import share_engine
from .job import Ending, How, Plan, Source
from .listener import Listener
from .mirror import mirror, twin
from .notebook import run_notebook
from .opensees_log import OpenSeesLog
from .proof import Wanted, take
from .tcl import Tcl
from .trace import Step

LINE = 400  # bytes, for the line that the script has reached
MOST_QUESTIONS = 100  # a script that asks more often is waiting for an answer that is not empty


@dataclass(frozen=True, eq=False)
class Capture(Analysis):
    """Runs the `source` by the `plan`, and takes the state that is `wanted`, if one is.

    A script cannot be stopped from within, so the worker ends itself. It leaves in the folder `out` its trace, the
    line that it has reached and its `Ending`.
    """

    source: Source
    out: Path
    plan: Plan
    wanted: Wanted | None = None

    def run(self, folder: Path) -> Run:
        _Session(self, folder.resolve()).run()


class _Session:
    """One `Capture` in its worker, with the scratch `folder` that holds the mirror of the user's files."""

    def __init__(self, job: Capture, folder: Path) -> None:
        self.job = job
        self.folder = folder
        self.lock = threading.RLock()
        self.modules = dict(sys.modules)
        self.questions: list[str] = []  # the lines at which the script has asked for a value
        self.trace = (job.out / "trace").open("wb")
        with (job.out / "line").open("w+b") as file:
            file.truncate(LINE)
            self.line = mmap.mmap(file.fileno(), LINE)  # which outlives a crash, with no flush at every command
        source = job.source
        script_folder = source.script.parent if source.script else source.folder
        home = min(source.folder, script_folder, key=lambda path: len(path.parts))
        self.root = folder / "mirror"
        mirror(home, self.root)
        self.listener = Listener(
            Guard(home, self.root, folder.parent), OpenSeesLog(folder / LOG), job.plan, self.write, self.finish
        )

    def run(self) -> NoReturn:
        listener = self.listener
        os.chdir(twin(self.job.source.folder, self.root))
        os.environ["MPLBACKEND"] = "Agg"
        sys.dont_write_bytecode = True
        sys.stdin = open(os.devnull)  # noqa: SIM115
        builtins.input = self._answer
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
                self._end(self._failure(error))
        listener.leave()
        self.finish(How.FINISHED)

    def _answer(self, prompt: object = "") -> str:
        """What `input` does: give an empty line, as Enter does at a pause. A script that uses the answer is noted."""
        frame = sys._getframe(1)
        if not python.is_pause(frame):
            self.questions.append(python.where(frame))
            self.write(Step(("input",), self.questions[-1]))
        if len(self.questions) > MOST_QUESTIONS:
            raise InputError("it keeps asking")
        return ""

    def _failure(self, error: BaseException) -> Ending:
        message = python.explain(error).replace(str(self.root), "").removeprefix("OpenSeesError: ")
        if self.questions:
            message += f" It asked for input at {self.questions[-1]}, and got an empty line. Write the value into the script."
        how = How.REJECTED if isinstance(error, opensees().OpenSeesError) else How.FAILED
        # Tcl raises one kind of error for everything, so only its words tell of a missing file.
        misplaced = isinstance(error, OSError | ImportError) or "no such file" in message
        return Ending(how, message, misplaced)

    def write(self, step: Step) -> None:
        """Add a step to the trace. An analysis or a wipe may end the process, so those go to the disk at once."""
        with self.lock:
            pickle.dump(step, self.trace)
            if step.mark or step.name == "wipe":
                self.trace.flush()

    def finish(self, how: How) -> NoReturn:
        """End the run, after taking the script's state if it has arrived at the one that is wanted."""
        self.listener.deadline = float("inf")
        result = None
        if how is How.ARRIVED and self.job.wanted:
            self._reached("the check of its replay")
            sys.modules.update(self.modules)  # the script may have put a `models` of its own in place of ours
            os.chdir(self.folder)  # the replay must need none of the user's files
            try:
                result = take(self.listener, self.job.wanted)
            except InputError as error:
                self._end(Ending(How.FAILED, str(error)))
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
        """Note the line that the script is at, and give it back."""
        self.line[:] = where.encode()[:LINE].ljust(LINE)
        return where

    def _watch(self) -> None:
        """Note the line of a script that is busy outside OpenSees, and end one that has outstayed its cut."""
        main = threading.main_thread().ident or 0
        while True:
            time.sleep(0.25)
            where = python.where(sys._current_frames().get(main))
            if where != python.UNKNOWN_LINE:
                self._reached(where)
            now = time.monotonic()
            if now > self.listener.deadline:
                self._end(Ending(How.STOPPED if now > self.listener.final_deadline else How.LOOPED))

    def _end(self, ending: Ending) -> NoReturn:
        with self.lock:
            self.trace.flush()
            sys.stdout.flush()
            (self.job.out / "ending").write_bytes(pickle.dumps(ending))
            os._exit(1)  # the pool notices only an end that is not clean
