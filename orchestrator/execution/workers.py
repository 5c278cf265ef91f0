"""Worker processes. A crash or a hang fails one analysis alone, and OpenSees's chatter goes to a private log."""

import os
import shutil
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, TimeoutError, as_completed
from contextlib import chdir
from copy import copy
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

from ground_motions import InputError
from ground_motions.spelling import option
from models.commands import Command

from ..driver.analysis import Analysis, AnalysisError, Run
from ..driver.engine import CHOICE, ONE_THREAD, Engine, engine, opensees
from ..driver.gravity_cache import run_with_cache
from ..post.outcomes import Status
from .janitor import Janitor, join

RUNS_A_WORKER = 25  # after which it is replaced, since OpenSees leaks memory
LOG = "log"  # the file in an analysis's folder that takes OpenSees's output


class Workers:
    """Up to `size` processes at work on this machine, and a temporary folder that goes when they do.

    They run on the engine `chosen`, which by default is this process's.
    """

    def __init__(self, size: int, timeout: float, chosen: Engine | None = None) -> None:
        self.engine = chosen or engine()
        self.size = size
        self.timeout = timeout
        self.numbers = count()  # of the analyses' folders
        _open_standard_streams()
        self.janitor = Janitor()
        self.pools: dict[frozenset[Command], Any] = {}
        self.lock = threading.Lock()

    def _pool(self, analysis: Analysis) -> Any:
        """The pool for this analysis's model.

        Models of different dimensions never share a process, since `wipe` leaves a 3D truss's forces in a 2D one.
        """
        from loky.backend import get_context
        from pebble import ProcessPool

        commands = analysis.model.commands if hasattr(analysis, "model") else ()
        kind = frozenset(command for command in commands if command[0] == "model")
        with self.lock:
            if kind not in self.pools:
                # loky's start needs no __main__ guard in the user's script.
                context = copy(get_context("loky"))
                context.Process = partial(context.Process, env=ONE_THREAD | {CHOICE: self.engine.build})
                self.pools[kind] = ProcessPool(
                    max_workers=self.size,
                    max_tasks=RUNS_A_WORKER,
                    initializer=_start,
                    initargs=(self.janitor.group, os.getpid()),
                    context=context,
                )
            return self.pools[kind]

    def run(self, analyses: Sequence[Analysis]) -> Iterator[tuple[int, Run]]:
        """Each analysis's index and its run, as it finishes."""
        pending: dict[Future[Run], tuple[int, Path]] = {}
        for index, analysis in enumerate(analyses):
            folder = self.janitor.folder / str(next(self.numbers))
            future = self._pool(analysis).schedule(_execute, (analysis, folder), timeout=self.timeout)
            pending[future] = index, folder
        for future in as_completed(pending):
            index, folder = pending.pop(future)
            run = self._outcome(future)
            if run.status not in (Status.OK, Status.COLLAPSED, Status.REFUSED):
                run = replace(run, log=last_words(folder / LOG))
            shutil.rmtree(folder, ignore_errors=True)
            yield index, run

    def _outcome(self, future: Future[Run]) -> Run:
        """The run of a finished `future`, or one that says how its process failed."""
        from pebble import ProcessExpired

        try:
            return future.result()
        except TimeoutError:
            reason = f"It ran for more than {self.timeout:g} s. If it needs to, raise {option('timeout')}."
            return Run(Status.TIMEOUT, reason=reason)
        except ProcessExpired as error:
            return _crash(error.exitcode)
        except OSError as error:
            return Run(Status.CRASHED, reason=f"The machine failed it: {error}")

    def close(self) -> None:
        try:
            for pool in self.pools.values():
                pool.stop()
            for pool in self.pools.values():
                pool.join()
        finally:
            self.janitor.close()


def last_words(log: Path) -> str:
    """The last few distinct lines of a worker's output."""
    try:
        with log.open("rb") as file:
            file.seek(max(log.stat().st_size - 2000, 0))
            lines = [" ".join(line.split()) for line in file.read().decode(errors="replace").splitlines()]
    except OSError:
        return ""
    chatter = "Terminating", "default eigen solver."
    lines = [line for line in dict.fromkeys(reversed(lines)) if line and not line.endswith(chatter)]
    return " | ".join(reversed(lines[:5]))


def _open_standard_streams() -> None:
    """Open any standard stream that is closed. A pipe would otherwise get its number, and a worker's output with it."""
    for number in range(3):
        try:
            os.fstat(number)
        except OSError:
            null = os.open(os.devnull, os.O_RDWR)
            os.dup2(null, number)
            os.set_inheritable(null, True)


def _start(group: int, study: int) -> None:
    """In a new worker: silence it, and put it in the care of the janitor of the process `study`."""
    _redirect(Path(os.devnull))
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # outside the terminal's process group, reading it would hang
    join(group, study)


def _redirect(log: Path) -> None:
    """Send all that this process prints, OpenSees's output too, to the file `log`."""
    with log.open("wb") as file:
        for stream, number in ((sys.stdout, 1), (sys.stderr, 2)):
            if stream:
                stream.flush()
            os.dup2(file.fileno(), number)
    # A script may print any character, whatever the system's code page; and a windowed program has no streams.
    sys.stdout, sys.stderr = (open(n, "w", 1, "utf-8", "replace", closefd=False) for n in (1, 2))  # noqa: SIM115


def _execute(analysis: Analysis, folder: Path) -> Run:
    """In a worker: run one analysis in a new `folder`."""
    folder.mkdir()
    _redirect(folder / LOG)
    model = getattr(analysis, "model", None) if analysis.starts_from_gravity else None

    def analyse() -> Run:
        return _guarded(lambda: analysis.run(Path()))

    with chdir(folder):  # OpenSees mishandles spaces in paths, so it is given only short relative ones
        return _guarded(lambda: run_with_cache(model, analyse, analysis.needs_own_process))


def _guarded(work: Callable[[], Run]) -> Run:
    """The run that `work` returns, or one that tells what it raised."""
    try:
        return work()
    except InputError as error:
        return Run(Status.REFUSED, reason=str(error))
    except AnalysisError as error:
        return Run(Status.FAILED, reason=str(error))
    except opensees().OpenSeesError:
        return Run(Status.FAILED, reason="OpenSees rejected a command.")
    except MemoryError:
        return Run(Status.CRASHED, reason="It ran out of memory.")
    except ChildProcessError as error:
        return _crash(error)
    finally:
        opensees().remove("recorders")  # their files are about to go


def _crash(exit_code: object) -> Run:
    return Run(Status.CRASHED, reason=f"OpenSees ended its process (exit code {exit_code}).")
