"""Worker processes. A crash or a hang fails one analysis alone, and OpenSees's chatter goes to a private log."""

import os
import shutil
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import TimeoutError, as_completed
from contextlib import chdir
from copy import copy
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

from ground_motions import InputError
from models.commands import Command

from ..driver.analysis import Analysis, AnalysisError, Run
from ..driver.engine import CHOICE, ONE_THREAD, Engine, engine, opensees
from ..driver.standing import from_standing
from .janitor import Janitor, join


class Workers:
    """Up to `size` processes at work on this machine, and a temporary folder that goes when they do.

    They run on the engine `chosen`, which by default is this process's.
    """

    def __init__(self, size: int, timeout: float, chosen: Engine | None = None) -> None:
        self.engine = chosen or engine()
        self.size, self.timeout, self.numbers = size, timeout, count()
        _open_standard_streams()
        self.janitor = Janitor()
        self.pools: dict[frozenset[Command], Any] = {}
        self.lock = threading.Lock()

    def _pool(self, analysis: Analysis) -> Any:
        """Models of different dimensions never share a process: `wipe` leaves a 3D truss's forces in a 2D one."""
        from loky.backend import get_context
        from pebble import ProcessPool

        commands = analysis.model.commands if hasattr(analysis, "model") else ()
        kind = frozenset(command for command in commands if command[0] == "model")
        with self.lock:
            if kind not in self.pools:
                # loky's start needs no __main__ guard in the user's script. Workers are recycled since OpenSees leaks.
                context = copy(get_context("loky"))
                context.Process = partial(context.Process, env=ONE_THREAD | {CHOICE: self.engine.build})
                self.pools[kind] = ProcessPool(self.size, 25, _start, (self.janitor.group, os.getpid()), context)
            return self.pools[kind]

    def run(self, analyses: Sequence[Analysis]) -> Iterator[tuple[int, Run]]:
        """Each analysis's position and result, as it finishes."""
        from pebble import ProcessExpired

        pending: dict[Any, tuple[int, Path]] = {}
        for index, analysis in enumerate(analyses):
            folder = self.janitor.folder / str(next(self.numbers))
            pending[self._pool(analysis).schedule(_execute, (analysis, folder), timeout=self.timeout)] = (
                index,
                folder,
            )
        for future in as_completed(pending):
            index, folder = pending.pop(future)
            try:
                run = future.result()
            except TimeoutError:
                run = Run(
                    "timeout", message=f"It ran for more than {self.timeout:g} s. If it needs to, raise --timeout."
                )
            except ProcessExpired as error:
                run = Run("crashed", message=f"OpenSees ended its process (exit code {error.exitcode}).")
            except OSError as error:
                run = Run("crashed", message=f"The machine failed it: {error}")
            if run.status not in ("ok", "collapsed", "refused") and (said := last_words(folder / "log")):
                run = replace(run, message=f"{run.message} OpenSees said: {said}")
            shutil.rmtree(folder, ignore_errors=True)
            yield index, run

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
    """Where one is closed, a pipe would be given its number, and a worker would then write its output to that."""
    for number in range(3):
        try:
            os.fstat(number)
        except OSError:
            os.dup2(null := os.open(os.devnull, os.O_RDWR), number)
            os.set_inheritable(null, True)


def _start(group: int, study: int) -> None:
    _redirect(Path(os.devnull))
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # outside the terminal's process group, reading it would hang
    join(group, study)


def _redirect(log: Path) -> None:
    with log.open("wb") as file:
        for stream, number in ((sys.stdout, 1), (sys.stderr, 2)):
            if stream:
                stream.flush()
            os.dup2(file.fileno(), number)
    # A script may print any character, whatever the system's code page; and a windowed program has no streams.
    sys.stdout, sys.stderr = (open(n, "w", 1, "utf-8", "replace", closefd=False) for n in (1, 2))  # noqa: SIM115


def _execute(analysis: Analysis, folder: Path) -> Run:
    folder.mkdir()
    _redirect(folder / "log")
    with chdir(folder):  # OpenSees mishandles spaces in paths, so it is given only short relative ones
        model = getattr(analysis, "model", None) if analysis.stands else None
        return _guarded(
            lambda: from_standing(model, lambda: _guarded(lambda: analysis.run(Path())), analysis.apart)
        )


def _guarded(work: Callable[[], Run]) -> Run:
    try:
        return work()
    except InputError as error:
        return Run("refused", message=str(error))
    except AnalysisError as error:
        return Run("failed", message=str(error))
    except opensees().OpenSeesError:
        return Run("failed", message="OpenSees rejected a command.")
    except ChildProcessError as error:
        return Run("crashed", message=f"OpenSees ended its process (exit code {error}).")
    finally:
        opensees().remove("recorders")  # their files are about to go
