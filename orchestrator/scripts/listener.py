"""Listening to a script's OpenSees commands as it runs, and cutting its long analyses short."""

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
from .trace import BRIEF, END, LONG, QUERY, Effect, Mark, Step, can_yield, elements, has_mass, is_oscillator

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
MOST_STEPS = 20_000  # of any analysis
MOST_MODELS = 50  # that are shaken or pushed
SPECIMEN_SHARE = 0.02  # what a single spring counts for among those models; a spectrum takes hundreds
# After so many models, a script is a batch, whose tests run for the fewest steps.
BATCH_TESTED, BATCH_BUILT = (
    2,
    10,
)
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
        abandons: whether a cut abandons the script's statement, as it does on the way to a named function.
        deadline: the time, by `time.monotonic`, by which the script must give its next command.
        last_call: the time by which it must have ended.
        steps: those of the present model.
    """

    def __init__(
        self, guard: Guard, plan: Plan, write: Callable[[Step], None], finish: Callable[[How], NoReturn]
    ) -> None:
        self.guard = guard
        self.plan = plan
        self.write = write
        self.finish = finish
        self.where: Callable[[], str] = str
        self.abandons = False
        self.deadline = self.last_call = math.inf
        self.patience = math.inf  # s from one command to the next
        self.model = -1  # the number of the present one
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
        result = getattr(self.real, name)(*self._redirected(plain))
        self._note(step)
        return result

    def start_afresh(self) -> None:
        """Forget the models so far: only what a named function builds is wanted."""
        self.abandons = False
        self.patience = math.inf
        if self.element_count:
            self.call("wipe")
        self.write(Step(("afresh",), ""))

    def leave(self) -> None:
        """The script is about to wipe its model, or has ended."""
        if self.plan.stop == Mark(self.model, END, 0):
            self.finish(How.ARRIVED)

    def _wrap(self, name: str) -> Callable[..., Any]:
        if QUERY.match(name) and not name.startswith(WRITING_QUERIES):
            return getattr(self.real, name)
        return lambda *arguments: self.call(name, *arguments)

    def _begin_model(self) -> None:
        self.model += 1
        self.steps: list[Step] = []
        self.saved: dict[int, int] = {}  # for each tag of `save`, how many steps there were
        self.classifier = AnalysisClassifier(self.real, self.plan.up, self.plan.floors)
        self.mark = Mark(self.model, 0, 0)  # of the latest analysis
        self.changed = True  # since that analysis
        self.counted_as = Effect.NONE
        self.element_count = 0
        self._begin_at_rest()

    def _begin_at_rest(self) -> None:
        self.steps_taken = 0
        self.pretences = 0
        self.is_cut = False

    def _note(self, step: Step) -> None:
        new_kind = step.name == "analysis" and step.command[1] != self.classifier.analysis
        self.changed |= step.defines or new_kind
        self.element_count += elements([step.command])
        self.classifier.follow(step.command)
        self.steps.append(step)
        self.write(step)
        self.deadline = min(time.monotonic() + self.patience, self.last_call)
        if step.name == "reset":
            self._begin_at_rest()
        elif step.name == "wipe":
            self._begin_model()

    def _analysis(self, step: Step) -> int:
        """Run, cut or only pretend an analysis, and give OpenSees's code for it, which is 0 for success."""
        name, *arguments = step.command
        if self.classifier.integrator == "GimmeMCK":  # it only forms a matrix
            return getattr(self.real, name)(*arguments)
        model, stage, call = self.mark
        self.mark = Mark(model, stage + 1, 0) if self.changed else Mark(model, stage, call + 1)
        self.changed = False
        step = step._replace(mark=self.mark)
        if self.mark == self.plan.stop:
            self.finish(How.ARRIVED)
        if name != "analyze":
            self._note(step._replace(effect=Effect.SWAY))
            return getattr(self.real, name)(*arguments)
        if self.is_cut and self.mark.call:
            return self._pretend(*arguments)
        foreseen = self.classifier.foreseen
        if self.is_cut:  # a new stage, of which only the kind can be known
            self._note(step._replace(effect=foreseen if foreseen.is_test else Effect.SWAY, cut=True))
            self._count_test(foreseen)
            return self._pretend(*arguments)
        if foreseen.is_test:  # in case it ends the process
            self.write(step._replace(effect=foreseen))
        effect, code, steps_left = self._run(*arguments)
        self._note(step._replace(effect=effect, cut=self.is_cut, failed=code != 0))
        if self.is_cut or self.steps_taken > BRIEF:
            self._count_test(effect)
        return self._pretend(steps_left, *arguments[1:]) if self.is_cut else code

    def _run(self, steps_left: int = 1, *rest: Any) -> tuple[Effect, int, int]:
        """Run `analyze` in parts, until it ends or is cut. Give its effect, OpenSees's code and the steps left."""
        self.deadline = math.inf
        cuts = LONG if self.abandons else self.plan.cuts
        if self.plan.stop and self.plan.stop.model == self.model and not self.abandons:
            cuts = frozenset()
            self.patience = math.inf
        effect = Effect.STILL
        allowed = self._test_length() if cuts else math.inf
        while True:
            part = int(min(steps_left, max(allowed - self.steps_taken, 1)))
            code = self.real.analyze(part, *rest)
            steps_left -= part
            self.steps_taken += part
            latest = self.classifier.effect()
            if latest.is_test or effect in (Effect.STILL, Effect.STEADY):
                effect = latest
            allowed = self._steps_allowed(effect, cuts)
            if effect in (Effect.WEIGHT, Effect.RETURN) and not steps_left:
                self.steps_taken = 0
            overlong = self.steps_taken >= allowed if steps_left else self.steps_taken > allowed
            if code == 0 and overlong:
                self.is_cut = True
                self.patience = SILENCE
                self.guard.distrust(lambda: self.finish(How.STOPPED))
                return effect if effect.is_test else Effect.SWAY, code, steps_left
            if code or not steps_left:
                return effect, code, steps_left

    def _steps_allowed(self, effect: Effect, cuts: frozenset[Effect]) -> float:
        if effect in cuts:
            return self._test_length()
        return MOST_STEPS if cuts and effect not in LONG else math.inf

    def _test_length(self) -> int:
        """The steps after which a test is cut. A second run takes twice as many, to show if the script uses the result."""
        is_batch = self.tested_models >= BATCH_TESTED or self.model >= BATCH_BUILT
        steps = FEWEST_STEPS if is_batch else max(TEST_WORK // max(self.element_count, 1), FEWEST_STEPS)
        return 2 * steps if self.plan.stop else steps

    def _pretend(self, count: int = 1, dt: float = 0.0, *_: Any) -> int:
        """Move the clock, or the controlled node, as if the steps had been taken, so that the script's loop ends."""
        if self.abandons:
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
        """Count a model's test, and end a survey that can find no better model, or is lost in a batch of hundreds."""
        if (
            self.plan.stop
            or self.abandons
            or effect is self.counted_as
            or effect not in (Effect.SHAKE, Effect.PUSH)
        ):
            return
        self.counted_as = effect
        commands = [step.command for step in self.steps]
        is_structure = has_mass(commands) and not is_oscillator(commands)
        if effect is Effect.SHAKE and self.plan.models == 1 and is_structure and can_yield(commands):
            self.deadline = self.last_call = min(self.last_call, time.monotonic() + GRACE)
        self.tested_models += 1 if is_structure else SPECIMEN_SHARE
        if self.tested_models > MOST_MODELS + self.plan.models:
            self.finish(How.LOOPED)

    def _restore(self, tag: int) -> None:
        """Build a saved state again from its commands, since OpenSees's database cannot hold every element."""
        if tag not in self.saved:
            return
        saved = self.saved
        before = self.steps[: saved[tag]]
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

    OpenSees only warns of a missing record, and the model is still good; so that becomes a pulse of next to nothing.
    """
    words = list(series)
    for flag, inline, absent in (("-filePath", "-values", "0 1e-30 0"), ("-fileTime", "-time", "0 1 2")):
        if flag in words:
            at = words.index(flag)
            file = Path(words[at + 1])
            text = file.read_text(errors="replace") if file.is_file() else absent
            numbers = list(takewhile(NUMBER.fullmatch, text.split())) or absent.split()
            words[at : at + 2] = inline, *map(float, numbers)
    return tuple(words)
