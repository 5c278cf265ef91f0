"""Listening to a script's OpenSees commands as it runs, and cutting its long analyses short.

A script is run twice. The first run, the survey, records its commands and cuts its tests, which are its pushovers and
its shaking. After a cut, each further call to `analyze` only pretends to succeed. The second run stops at the moment
that the survey found, `plan.stop`, and cuts nothing in that model. If the user names a function, the script's top level
runs only to define that, so a cut there abandons the whole statement.

`trace` defines an analysis's `Effect`, and the `Mark` that names a moment. The mirror is a scratch copy of the user's
folder, which the `guard` keeps all writing within.
"""

import math
import os
import time
from collections.abc import Callable
from itertools import pairwise, takewhile
from pathlib import Path
from types import BuiltinFunctionType, SimpleNamespace
from typing import Any, NoReturn

from models.commands import Command, command

from ..driver.engine import opensees
from .analysis_classifier import AnalysisClassifier
from .dialect import NUMBER
from .guard import Guard
from .job import How, Plan
from .opensees_log import OpenSeesLog
from .trace import (
    BRIEF_STEPS,
    END,
    LONG_EFFECTS,
    QUERY,
    Effect,
    Mark,
    Step,
    can_yield,
    count_elements,
    has_mass,
    is_oscillator,
)

# The words after which a command names a file to write.
OUTPUTS = ("-file", "-fileAdd", "-fileCSV", "-csv", "-xml", "-nees", "-binary", "file", "PVD", "mpco", "vtk", "printGID")  # fmt: skip
WRITING_QUERIES = ("print", "convert", "stripXML", "logFile", "database", "modal")  # the starts of their names
# These only write files.
IGNORED = (
    "logFile",
    "database",
    "convertBinaryToText",
    "convertTextToBinary",
    "stripXML",
)

# These limits keep a survey to seconds. They decide how long it takes, and a model never rests on a cut analysis.
TEST_WORK = 5000  # steps times elements, for which a test may run before it is cut
FEWEST_STEPS = 3  # that a test runs in any case
MOST_STEPS = 20_000  # of an analysis that is no test, such as a script's own settling under gravity
MOST_MODELS = 50  # that are shaken or pushed
SPECIMEN_SHARE = 0.02  # what a single spring counts for among those models; a spectrum takes hundreds
# After so many models, a script is a batch, whose tests run for the fewest steps.
BATCH_TESTED = 2
BATCH_BUILT = 10
MOST_SUCCESSES = 50_000  # that are pretended, for calls to `analyze` after a cut
MOST_FAILURES = 1000  # that are pretended after those, to end a loop that waits for one
SILENCE = 10.0  # s that a script may go on after a cut without defining anything
GRACE = 2.0  # s that it may go on once no better model can follow


class Cut(BaseException):
    """Abandons one statement of a script. `except Exception` does not catch it."""


class Listener:
    """Wraps every function of OpenSeesPy. Each still runs, since scripts ask OpenSees about what they have built.

    It gives each step to `write`, and cuts analyses short by the `plan`. When there is no more to hear, it calls
    `finish`, which does not return.

    Attributes:
        real: OpenSees's own functions.
        where: gives the line that the script is at. Whoever runs the script sets it.
        raises_on_cut: whether a cut raises `Cut`, as it does in the top level of a script whose function is named.
        deadline: the time, by `time.monotonic`, by which the script must give its next command. `capture` enforces it.
        final_deadline: the time by which it must have ended.
        steps: those of the present model.
    """

    def __init__(
        self,
        guard: Guard,
        log: OpenSeesLog,
        plan: Plan,
        write: Callable[[Step], None],
        finish: Callable[[How], NoReturn],
    ) -> None:
        self.guard = guard
        self.log = log
        self.plan = plan
        self.write = write
        self.finish = finish
        self.where: Callable[[], str] = lambda: ""
        self.raises_on_cut = False
        self.deadline = self.final_deadline = math.inf
        self.idle_timeout = math.inf  # s from one command to the next
        self.model_number = -1  # the number of the present one
        self.tested_models = 0.0
        functions = {
            name: value for name, value in vars(opensees()).items() if isinstance(value, BuiltinFunctionType)
        }
        self.real = SimpleNamespace(**functions)
        self._begin_model()
        self.install(self._wrap)

    def install(self, wrap: Callable[[str], Callable[..., Any]]) -> None:
        """Replace each function of OpenSeesPy by what `wrap` gives for its name."""
        for name in vars(self.real):
            setattr(opensees(), name, wrap(name))

    def call(self, name: str, *arguments: Any) -> Any:
        """Do one of the script's commands, and give what the script is to get back."""
        plain = command(name, *(os.fspath(one) if isinstance(one, os.PathLike) else one for one in arguments))
        if name in IGNORED:
            return None
        if QUERY.match(name):
            return getattr(self.real, name)(*self._redirected(plain))
        if self.is_cut and name in ("algorithm", "test"):  # a loop that has been cut may set these at every step
            return None
        if plain[:2] in (("system", "SparseSYM"), ("system", "SparseSPD")):  # wiping it can end the process
            plain = "system", "SparseGeneral"
        if name == "timeSeries":
            plain = _inlined(plain)
        step = Step(plain, self.where())
        self.log.skip()
        if name == "save":
            self.saved[plain[1]] = len(self.steps)
            return None
        if name == "restore":
            return self._restore(plain[1])
        if _moves_the_model(plain):
            return self._analysis(step)
        if name == "wipe":
            self.leave()
        self.deadline = math.inf
        lacking = name == "recorder" and str(plain[1]).endswith(
            "Drift"
        )  # OpenSeesPy has none, but a study can give it
        result = None if lacking else getattr(self.real, name)(*self._redirected(plain))
        self._note(step)
        return result

    def start_afresh(self) -> None:
        """Wipe the model, and mark in the trace that those so far do not count. It precedes the call of a named function."""
        self.raises_on_cut = False
        self.idle_timeout = math.inf
        if self.element_count:
            self.call("wipe")
        self.write(Step(("afresh",), ""))

    def leave(self) -> None:
        """End the run, if it is to stop at the end of this model. Call it before a wipe, and when the script ends."""
        if self.plan.stop == Mark(self.model_number, END, 0):
            self.finish(How.ARRIVED)

    def _wrap(self, name: str) -> Callable[..., Any]:
        if QUERY.match(name) and not name.startswith(WRITING_QUERIES):
            return getattr(self.real, name)
        return lambda *arguments: self.call(name, *arguments)

    def _begin_model(self) -> None:
        self.model_number += 1
        self.steps: list[Step] = []
        self.saved: dict[int, int] = {}  # for each tag of `save`, how many steps there were
        self.classifier = AnalysisClassifier(self.real, self.plan.up, self.plan.floors)
        self.mark = Mark(self.model_number, 0, 0)  # of the latest analysis
        self.changed = True  # since that analysis
        self.counted_as = Effect.NONE
        self.element_count = 0
        self._begin_at_rest()

    def _begin_at_rest(self) -> None:
        self.steps_taken = 0
        self.pretences = 0
        self.is_cut = False

    def _note(self, step: Step) -> None:
        """Log a step that has been done, with whatever OpenSees warned of in it."""
        if not step.failed:
            step = step._replace(warnings=self.log.warnings())
        new_kind = step.name == "analysis" and step.command[1] != self.classifier.analysis
        self.changed |= step.defines or new_kind
        self.element_count += count_elements([step.command])
        self.classifier.follow(step.command)
        self.steps.append(step)
        self.write(step)
        self.deadline = min(time.monotonic() + self.idle_timeout, self.final_deadline)
        if step.name == "reset":
            self._begin_at_rest()
        elif step.name == "wipe":
            self._begin_model()

    def _analysis(self, step: Step) -> int:
        """Run, cut or only pretend an analysis, and give OpenSees's code for it, which is 0 for success."""
        name, *arguments = step.command
        if self.classifier.integrator == "GimmeMCK":  # it only forms a matrix
            return getattr(self.real, name)(*arguments)
        step = step._replace(mark=self._next_mark())
        if self.mark == self.plan.stop:
            self.finish(How.ARRIVED)
        if name != "analyze":  # it displaces the model directly, which counts as loading it sideways
            self._note(step._replace(effect=Effect.SWAY))
            return getattr(self.real, name)(*arguments)
        if self.is_cut and self.mark.call:
            return self._pretend(*arguments)
        foreseen = self.classifier.foreseen
        if self.is_cut:  # a new stage, whose effect cannot be measured, so it is taken for a test
            self._note(step._replace(effect=foreseen if foreseen.is_test else Effect.SWAY, cut=True))
            self._count_test(foreseen)
            return self._pretend(*arguments)
        if foreseen.is_test:  # it is logged first too, in case OpenSees crashes in it
            self.write(step._replace(effect=foreseen))
        effect, code, steps_left = self._run(*arguments)
        self._note(step._replace(effect=effect, cut=self.is_cut, failed=code != 0))
        if self.is_cut or self.steps_taken > BRIEF_STEPS:
            self._count_test(effect)
        return self._pretend(steps_left, *arguments[1:]) if self.is_cut else code

    def _next_mark(self) -> Mark:
        """The mark of the analysis that is about to run. It starts a new stage if the model has changed since the last."""
        model, stage, call = self.mark
        self.mark = Mark(model, stage + 1, 0) if self.changed else Mark(model, stage, call + 1)
        self.changed = False
        return self.mark

    def _run(self, steps_left: int = 1, *rest: Any) -> tuple[Effect, int, int]:
        """Run `analyze` in parts, until it ends or is cut. Give its effect, OpenSees's code and the steps left."""
        self.deadline = math.inf
        cuts = self._effects_to_cut()
        if not cuts:
            self.idle_timeout = math.inf
        effect = Effect.STILL
        allowed = self._test_length() if cuts else math.inf  # until a first part shows what the analysis does
        while True:
            part = int(min(steps_left, max(allowed - self.steps_taken, 1)))
            code = self.real.analyze(part, *rest)
            steps_left -= part
            self.steps_taken += part
            latest = self.classifier.effect()
            if latest.is_test or effect in (Effect.STILL, Effect.STEADY):  # the most telling part names the whole
                effect = latest
            allowed = self._steps_allowed(effect, cuts)
            if (
                effect in (Effect.WEIGHT, Effect.RETURN) and not steps_left
            ):  # it is at rest, and a test starts from here
                self.steps_taken = 0
            needed = self.steps_taken + min(steps_left, 1)  # with one more step, if the call wants any
            if code == 0 and needed > allowed:
                self._cut()
                return effect if effect.is_test else Effect.SWAY, code, steps_left
            if code or not steps_left:
                return effect, code, steps_left

    def _effects_to_cut(self) -> frozenset[Effect]:
        if self.raises_on_cut:
            return LONG_EFFECTS
        is_the_wanted_model = self.plan.stop and self.plan.stop.model == self.model_number
        return frozenset() if is_the_wanted_model else self.plan.cuts

    def _steps_allowed(self, effect: Effect, cuts: frozenset[Effect]) -> float:
        """How long an analysis may run. A test whose effect is not among the `cuts` is wanted in full."""
        if effect in cuts:
            return self._test_length()
        return MOST_STEPS if cuts and effect not in LONG_EFFECTS else math.inf

    def _cut(self) -> None:
        """Only pretend from now on. The script's results are then false, so it is stopped before it can pass them on."""
        self.is_cut = True
        self.idle_timeout = SILENCE
        self.guard.distrust(lambda: self.finish(How.STOPPED))

    def _test_length(self) -> int:
        """The steps after which a test is cut. A second run takes twice as many, to show if the script uses the result."""
        is_batch = self.tested_models >= BATCH_TESTED or self.model_number >= BATCH_BUILT
        steps = FEWEST_STEPS if is_batch else max(TEST_WORK // max(self.element_count, 1), FEWEST_STEPS)
        return 2 * steps if self.plan.stop else steps

    def _pretend(self, count: int = 1, dt: float = 0.0, *_: Any) -> int:
        """Move the clock, or the controlled node, as if the steps had been taken, so that the script's loop ends."""
        if self.raises_on_cut:
            raise Cut
        self.pretences += 1
        if self.pretences > MOST_SUCCESSES + MOST_FAILURES:
            self.finish(How.LOOPED)
        if self.classifier.analysis != "Static":
            self.real.setTime(self.real.getTime() + count * dt)
        elif self.classifier.integrator == "DisplacementControl":
            node, dof, size = self.classifier.control
            self.real.setNodeDisp(node, dof, self.real.nodeDisp(node, dof) + count * size, "-commit")
        return 0 if self.pretences <= MOST_SUCCESSES else -3

    def _count_test(self, effect: Effect) -> None:
        """Count a test, and end a survey that is lost in a batch of hundreds, or has found what it looks for.

        That is a structure which has mass, can yield and is shaken, since `readings` ranks no model higher.
        """
        if (
            self.plan.stop
            or self.raises_on_cut
            or effect is self.counted_as
            or effect not in (Effect.SHAKE, Effect.PUSH)
        ):
            return
        self.counted_as = effect
        commands = [step.command for step in self.steps]
        is_structure = has_mass(commands) and not is_oscillator(commands)
        if effect is Effect.SHAKE and self.plan.models == 1 and is_structure and can_yield(commands):
            self.deadline = self.final_deadline = min(self.final_deadline, time.monotonic() + GRACE)
        self.tested_models += 1 if is_structure else SPECIMEN_SHARE
        if self.tested_models > MOST_MODELS + self.plan.models:
            self.finish(How.LOOPED)

    def _restore(self, tag: int) -> None:
        """Build a saved state again from its commands, since OpenSees's database cannot hold every element."""
        if tag not in self.saved:
            return
        saved = self.saved
        before = self.steps[: saved[tag]]
        # The script expects these later settings to stay, since OpenSees's own `restore` keeps them.
        solver = [step for step in self.steps[saved[tag] :] if step.name in ("constraints", "numberer", "system")]
        self.call("wipe")
        for step in (*before, *solver):
            self.call(*step.command)
        self.saved = saved

    def _redirected(self, plain: Command) -> list[Any]:
        """The arguments, with any file that OpenSees would write moved into the mirror."""
        writes = plain[0] in ("recorder", "modalProperties") or plain[0].startswith("print")
        arguments = []
        for flag, word in pairwise(plain):
            names_file = writes and flag in OUTPUTS and isinstance(word, str) and word not in OUTPUTS
            arguments.append(self.guard.own(word) if names_file else word)
        return arguments


def _moves_the_model(plain: Command) -> bool:
    if plain[0] in ("setNodeDisp", "setNodeVel", "setNodeAccel"):
        return bool(plain[3])
    return plain[0] in ("analyze", "responseSpectrumAnalysis")


def _inlined(series: Command) -> Command:
    """A time series with the numbers of its files in place of their names, so that the model needs no file.

    OpenSees only warns of a record that is missing or does not start with numbers, and the model is still good. So such
    a record becomes a wave of next to nothing, which goes both ways so that it cannot be taken for gravity.
    """
    words = list(series)
    for flag, inline, absent in (("-filePath", "-values", "0 1e-30 -1e-30 0"), ("-fileTime", "-time", "0 1 2 3")):
        if flag in words:
            at = words.index(flag)
            file = Path(words[at + 1])
            text = file.read_text(errors="replace") if file.is_file() else absent
            numbers = list(takewhile(NUMBER.fullmatch, text.split())) or absent.split()
            words[at : at + 2] = inline, *map(float, numbers)
    return tuple(words)
