"""Running a script as often as it takes to learn what it does, and to take one state of it."""

import pickle
import sys
import threading
import time
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from ground_motions import InputError
from models import Model

from ..execution.workers import Workers
from .capture import Capture, Ending, Source
from .proof import Taken, Wanted
from .readings import Reading, models, readings
from .trace import LONG, Effect, Step, read_trace

QUIET = 5.0  # s before a slow script is first reported


class Survey(NamedTuple):
    source: Source
    steps: list[Step]
    ending: Ending
    readings: list[Reading]

    @property
    def broke_off(self) -> bool:
        return self.ending.how not in ("finished", "stopped")

    @property
    def cut(self) -> bool:
        return any(step.cut for step in self.steps)


class Surveyor:
    """`name` is the script's, for messages. `wanted` counts the readings that must be found, if there are so many."""

    def __init__(self, name: str, workers: Workers, up: int | None, floors: tuple[int, ...], wanted: int) -> None:
        self.name, self.workers, self.up, self.floors, self.wanted = name, workers, up, floors, wanted
        self.numbers, self.start = count(), time.monotonic()

    def survey(self, sources: list[Source]) -> Survey:
        """From the first of the `sources` at which the script finds its files, or else from where it gets furthest."""
        tried = []
        for source in sources:
            tried.append(self._survey(source, LONG))
            if not tried[-1].ending.misplaced or tried[-1].cut:
                break
        found = max(tried, key=lambda one: (not one.ending.misplaced, len(one.steps)))
        best = found.readings[:1]
        # What follows a static analysis may need its true results, so then that runs in full.
        lost = found.broke_off and not any(r.shaken for r in best) and (not best or _shakes_later(found))
        if found.cut and (lost or any(reading.tail for reading in best)):
            patient = self._survey(found.source, frozenset({Effect.SHAKE}))
            found = patient if patient.readings and patient.ending.how != "timeout" else found
        if not found.readings and found.broke_off:
            raise InputError(f"{self.name} could not be loaded. {found.ending.message}")
        if not found.readings:
            cure = "If a function in it does, name that: script.py:function."
            raise InputError(f"{self.name} could not be loaded. It builds no OpenSees model. {cure}")
        return found

    def take(self, survey: Survey, reading: Reading, blank: Model) -> Taken:
        """Run the script up to the `reading`, with nothing cut that could bear on it.

        Scripts often build one model again for each analysis. The earlier analyses are then cut after all, at another
        step than in the survey; if that changes no command, their results are not used.
        """
        wanted = Wanted(reading.mark, reading.tail, reading.rest[0].effect if reading.rest else Effect.NONE, blank)
        first = next((step.mark[0] for step in survey.steps if step.cut and step.mark), reading.mark[0])
        if first < reading.mark[0] and any(map(reading.same_structure, readings(models(survey.steps)[first]))):
            ending, steps = self._run(survey.source, wanted=wanted, cuts=LONG)
            again = replace(reading, took=models(steps)[-1])
            if isinstance(ending.result, Taken) and list(again.essence) == list(reading.essence):
                return ending.result
        ending = self._run(survey.source, wanted=wanted)[0]
        if not isinstance(ending.result, Taken):
            unlike = "It did other things when run again. If it draws random numbers, give them a seed."
            raise InputError(f"{self.name} could not be loaded. {ending.message or unlike}")
        return ending.result

    def _survey(self, source: Source, cuts: frozenset[Effect]) -> Survey:
        ending, steps = self._run(source, cuts=cuts, models=self.wanted)
        survey = Survey(source, steps, ending, readings(steps))
        if not survey.broke_off or any(step.effect.is_test for step in models(steps)[-1]):
            return survey
        # It broke off while building. An earlier model stands only if the script had put it to use.
        used = [
            r
            for r in survey.readings
            if r.mark[0] < len(models(steps)) - 1 and (r.shaken or r.pushed or survey.cut)
        ]
        return survey._replace(readings=[reading for reading in used if reading.rank[0]])

    def _run(self, source: Source, **job: Any) -> tuple[Ending, list[Step]]:
        (out := self.workers.janitor.folder / f"script-{next(self.numbers)}").mkdir()
        done = threading.Event()
        threading.Thread(target=self._report, args=(out, done), daemon=True).start()
        try:
            ((_, run),) = self.workers.run([Capture(source, out, self.up, self.floors, **job)])
        finally:
            done.set()
        message, _, said = run.message.partition(" OpenSees said: ")
        try:
            ending = pickle.loads((out / "ending").read_bytes())
        except OSError:
            ending = Ending(run.status, f"{message} It had reached {_line(out)}.")
        if ending.how == "looped":
            ending = ending._replace(message=f"It did not go on from {_line(out)}.")
        if said and ending.how in ("rejected", "crashed"):
            ending = ending._replace(message=f"{ending.message} OpenSees said: {said}")
        return ending, read_trace(out / "trace")

    def _report(self, out: Path, done: threading.Event) -> None:
        pause = max(QUIET - (time.monotonic() - self.start), 2.0)
        while not done.wait(pause) and sys.stderr:
            seconds, pause = time.monotonic() - self.start, max(2 * pause, 2 * QUIET)
            print(
                f"note: {self.name} has been loading for {seconds:.0f} s, and is at {_line(out)}.", file=sys.stderr
            )


def _line(out: Path) -> str:
    with suppress(OSError):
        if line := (out / "line").read_bytes().decode(errors="replace").strip("\0 "):
            return line
    return "its start"


def _shakes_later(survey: Survey) -> bool:
    """Whether the files that it got as far as using speak of dynamics."""
    script = survey.source.script
    if script is None:
        return True
    names = {step.where.partition(", ")[0] for step in survey.steps}
    files = [script, *(script.with_name(name) for name in names if name and script.with_name(name).is_file())]
    return any(
        word in file.read_bytes() for file in files for word in (b"Transient", b"rayleigh", b"modalDamping")
    )
