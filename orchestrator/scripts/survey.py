"""Running a script as often as it takes to learn what it does, and to take one state of it."""

import pickle
import sys
import threading
import time
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import NamedTuple

from ground_motions import InputError
from models import Model

from ..execution.workers import Workers
from ..post.outcomes import Status
from .capture import Capture
from .job import Ending, How, Plan, Source
from .proof import Taken, Wanted
from .readings import Reading, models, readings
from .trace import LONG_EFFECTS, Effect, Step, read_trace

QUIET = 5.0  # s before a slow script is first reported


class Survey(NamedTuple):
    """All that a script did when it was run from this `source`, and its readings, with the likeliest first."""

    source: Source
    steps: list[Step]
    ending: Ending
    readings: list[Reading]

    @property
    def broke_off(self) -> bool:
        return self.ending.how not in (How.FINISHED, How.STOPPED)

    @property
    def cut(self) -> bool:
        return any(step.cut for step in self.steps)


class Surveyor:
    """Runs the script that has this `name` in the `workers`. Each run has the `plan`, with cuts of its own."""

    def __init__(self, name: str, workers: Workers, plan: Plan) -> None:
        self.name = name
        self.workers = workers
        self.plan = plan
        self.run_numbers = count()
        self.start = time.monotonic()

    def survey(self, sources: list[Source]) -> Survey:
        """The survey from the first of the `sources` at which the script finds its files, or else gets furthest."""
        tried = []
        for source in sources:
            tried.append(self._survey(source, LONG_EFFECTS))
            if not tried[-1].ending.misplaced or tried[-1].cut:
                break
        found = max(tried, key=lambda one: (not one.ending.misplaced, len(one.steps)))
        if _needs_static_results(found):
            patient = self._survey(found.source, frozenset({Effect.SHAKE}))
            if patient.readings and patient.ending.how is not How.TIMEOUT:
                found = patient
        if not found.readings and found.broke_off:
            raise InputError(f"{self.name} could not be loaded. {found.ending.message}")
        if not found.readings:
            cure = "If a function in it does, name that: script.py:function."
            raise InputError(f"{self.name} could not be loaded. It builds no OpenSees model. {cure}")
        return found

    def take(self, survey: Survey, reading: Reading, blank: Model) -> Taken:
        """Run the script up to the `reading`, with nothing cut that could bear on it, and fill in the `blank` model.

        Scripts often build one model again for each analysis. The earlier analyses are then cut after all, at another
        step than in the survey; if that changes no command, their results are not used.
        """
        next_effect = reading.rest[0].effect if reading.rest else Effect.NONE
        wanted = Wanted(reading.mark, reading.tail, next_effect, blank)
        first_cut = next((step.mark.model for step in survey.steps if step.cut and step.mark), reading.mark.model)
        is_rebuilt = first_cut < reading.mark.model and any(
            map(reading.same_structure, readings(models(survey.steps)[first_cut]))
        )
        if is_rebuilt:
            ending, steps = self._run(survey.source, LONG_EFFECTS, wanted)
            again = replace(reading, took=models(steps)[-1])
            if isinstance(ending.result, Taken) and list(again.essence) == list(reading.essence):
                return ending.result
        ending, steps = self._run(survey.source, frozenset(), wanted)
        if not isinstance(ending.result, Taken):
            unlike = "It did other things when run again. If it draws random numbers, give them a seed."
            raise InputError(f"{self.name} could not be loaded. {ending.message or unlike}")
        if any(step.cut and step.mark and step.mark < reading.mark for step in survey.steps):
            return ending.result  # the survey may have built on false results, so it need not be the same
        return ending.result._replace(changed_at=reading.first_change(replace(reading, took=models(steps)[-1])))

    def _survey(self, source: Source, cuts: frozenset[Effect]) -> Survey:
        ending, steps = self._run(source, cuts)
        survey = Survey(source, steps, ending, readings(steps))
        *earlier, last = models(steps)
        if not survey.broke_off or any(step.effect.is_test for step in last):
            return survey
        # It broke off while building. An earlier model stands only if the script had put it to use.
        whole = [reading for reading in survey.readings if reading.mark.model < len(earlier)]
        used = [reading for reading in whole if reading.shaken or reading.pushed or survey.cut]
        return survey._replace(readings=[reading for reading in used if reading.rank.is_structure])

    def _run(
        self, source: Source, cuts: frozenset[Effect], wanted: Wanted | None = None
    ) -> tuple[Ending, list[Step]]:
        """Run the script once, and give how it ended and what it did."""
        out = self.workers.janitor.folder / f"script-{next(self.run_numbers)}"
        out.mkdir()
        plan = self.plan._replace(cuts=cuts, stop=wanted.mark if wanted else None)
        done = threading.Event()
        threading.Thread(target=self._report, args=(out, done), daemon=True).start()
        try:
            ((_, run),) = self.workers.run([Capture(source, out, plan, wanted)])
        finally:
            done.set()
        try:
            ending = pickle.loads((out / "ending").read_bytes())
        except OSError:
            how = {Status.TIMEOUT: How.TIMEOUT, Status.CRASHED: How.CRASHED}.get(run.status, How.FAILED)
            ending = Ending(how, f"{run.reason} It had reached {_line(out)}.")
        if ending.how is How.LOOPED:
            ending = ending._replace(message=f"It did not go on from {_line(out)}.")
        if run.log and ending.how in (How.REJECTED, How.CRASHED):
            ending = ending._replace(message=f"{ending.message} OpenSees said: {run.log}")
        return ending, read_trace(out / "trace")

    def _report(self, out: Path, done: threading.Event) -> None:
        """Say where a slow script is, ever less often, until it is `done`."""
        pause = max(QUIET - (time.monotonic() - self.start), 2.0)
        while not done.wait(pause) and sys.stderr:
            seconds = time.monotonic() - self.start
            print(
                f"note: {self.name} has been loading for {seconds:.0f} s, and is at {_line(out)}.", file=sys.stderr
            )
            pause = 2 * max(pause, QUIET)


def _needs_static_results(survey: Survey) -> bool:
    """Whether the script may use the results of a static analysis that was cut, so that this must run in full."""
    if not survey.cut:
        return False
    if not survey.readings:
        return survey.broke_off
    best = survey.readings[0]
    return bool(best.tail) or (survey.broke_off and not best.shaken and _shakes_later(survey))


def _line(out: Path) -> str:
    """The line that the run which writes to `out` has reached."""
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
