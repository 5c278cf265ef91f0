"""Listening to a script's OpenSees commands as it runs, and cutting its long analyses short."""

import math
import os
import time
from collections.abc import Callable
from itertools import pairwise, takewhile
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NoReturn

from models.commands import Command, command

from ..driver.engine import opensees
from .dialect import NUMBER
from .gauge import Gauge
from .guard import Guard
from .trace import BRIEF, END, LONG, QUERY, Effect, Mark, Step, can_yield, elements, has_mass, is_oscillator

# The words after which a command names a file to write.
OUTPUTS = ("-file", "-fileAdd", "-fileCSV", "-csv", "-xml", "-nees", "-binary", "file", "PVD", "mpco", "vtk", "printGID")  # fmt: skip
WORK, FEWEST = 5000, 3  # a test may run for this many steps times elements, and in any case this many steps
MOST_STEPS = 20_000  # of any analysis
MOST_MODELS = 50  # that are shaken or pushed
MOST_PRETENCES = 50_000  # calls that are answered with success; a thousand more are answered with failure
SILENCE, GRACE = (
    10.0,
    2.0,
)  # s that a script may go on after a cut: defining nothing; and once the model is certain


class Cut(BaseException):
    """Abandons one statement of a script. `except Exception` does not catch it."""


class Listener:
    """Wraps every function of OpenSeesPy. Each still runs, since scripts ask OpenSees about what they have built.

    A survey cuts the analyses whose effect is among `cuts`, and goes on until the script has shaken enough models.
    A run that is to `stop` at a mark cuts only in earlier models, and later than a survey does.
    Either ends through `finish`, which does not return.
    """

    def __init__(
        self, guard: Guard, up: int | None, floors: tuple[int, ...], cuts: frozenset[Effect], stop: Mark | None, models: int,
        write: Callable[[Step], None], finish: Callable[[str], NoReturn],
    ) -> None:  # fmt: skip
        self.guard, self.given, self.cuts, self.stop, self.models = guard, (up, floors), cuts, stop, models
        self.write, self.finish = write, finish
        self.where: Callable[[], str] = str  # whoever runs the script knows its lines
        self.abandons = False  # whether a cut abandons the statement, as on the way to a function
        self.deadline = self.last_call = math.inf  # by `time.monotonic`
        self.model, self.tested, self.patience = -1, 0.0, math.inf
        ops = opensees()
        self.real = SimpleNamespace(**{name: f for name, f in vars(ops).items() if type(f) is type(len)})
        self._begin()
        self.install(self._wrap)

    def install(self, wrap: Callable[[str], Callable[..., Any]]) -> None:
        for name in vars(self.real):
            setattr(opensees(), name, wrap(name))

    def _wrap(self, name: str) -> Callable[..., Any]:
        if QUERY.match(name) and not name.startswith(
            ("print", "convert", "stripXML", "logFile", "database", "modal")
        ):
            return getattr(self.real, name)
        return lambda *arguments: self.call(name, *arguments)

    def _begin(self) -> None:
        self.model += 1
        self.steps: list[Step] = []
        self.saved: dict[int, int] = {}
        self.gauge = Gauge(self.real, *self.given)
        self.stage, self.calls, self.changed, self.counted = 0, 0, True, Effect.NONE
        self.spent, self.pretences, self.cut, self.size = 0, 0, False, 0

    def call(self, name: str, *arguments: Any) -> Any:
        plain = command(name, *(os.fspath(a) if isinstance(a, os.PathLike) else a for a in arguments))
        if name in ("logFile", "database", "convertBinaryToText", "convertTextToBinary", "stripXML"):
            return None
        if QUERY.match(name):
            return getattr(self.real, name)(*self._redirected(plain))
        if self.cut and name in ("algorithm", "test"):  # a loop that has been cut may set these at every step
            return None
        if plain[:2] in (("system", "SparseSYM"), ("system", "SparseSPD")):  # wiping it can end the process
            plain = "system", "SparseGeneral"
        step = Step(plain := _inlined(plain) if name == "timeSeries" else plain, self.where())
        if name in ("save", "restore"):
            return self._keep(name, plain[1])
        if self._moves(plain):
            return self._analysis(step)
        if name == "wipe":
            self.leave()
        self.deadline = math.inf
        result = getattr(self.real, name)(*self._redirected(plain))
        self._note(step)
        return result

    def start_afresh(self) -> None:
        """Forget the models so far: only what a named function builds is wanted."""
        self.abandons, self.patience = False, math.inf
        if self.size:
            self.call("wipe")
        self.write(Step(("afresh",), ""))

    def leave(self) -> None:
        """The script is about to wipe its model, or has ended."""
        if self.stop == (self.model, END, 0):
            self.finish("arrived")

    def _note(self, step: Step) -> None:
        self.changed |= step.defines or (step.name == "analysis" and step.command[1] != self.gauge.analysis)
        self.size += elements([step.command])
        self.gauge.follow(step.command)
        self.steps.append(step)
        self.write(step)
        self.deadline = min(time.monotonic() + self.patience, self.last_call)
        if step.name == "reset":
            self.spent, self.pretences, self.cut = 0, 0, False
        elif step.name == "wipe":
            self._begin()

    def _moves(self, plain: Command) -> bool:
        if plain[0] in ("setNodeDisp", "setNodeVel", "setNodeAccel"):
            return bool(plain[3])
        return plain[0] == "responseSpectrumAnalysis" or plain[0] == "analyze"

    def _analysis(self, step: Step) -> int:
        name, *arguments = step.command
        if self.gauge.integrator == "GimmeMCK":  # it only forms a matrix
            return getattr(self.real, name)(*arguments)
        self.stage, self.calls = (self.stage + 1, 0) if self.changed else (self.stage, self.calls + 1)
        step, self.changed = step._replace(mark=(self.model, self.stage, self.calls)), False
        if step.mark == self.stop:
            self.finish("arrived")
        if name != "analyze":
            self._note(step._replace(effect=Effect.SWAY))
            return getattr(self.real, name)(*arguments)
        if self.cut and self.calls:
            return self._pretend(*arguments)
        foreseen = self.gauge.foreseen
        if self.cut:  # a new stage, of which only the kind can be known
            self._note(step._replace(effect=foreseen if foreseen.is_test else Effect.SWAY, cut=True))
            self._count(foreseen)
            return self._pretend(*arguments)
        if foreseen.is_test:  # in case it ends the process
            self.write(step._replace(effect=foreseen))
        effect, code, left = self._run(*arguments)
        self._note(step._replace(effect=effect, cut=self.cut, failed=code != 0))
        if self.cut or self.spent > BRIEF:
            self._count(effect)
        return self._pretend(left, *arguments[1:]) if self.cut else code

    def _run(self, count: int = 1, *rest: Any) -> tuple[Effect, int, int]:
        """The analysis's effect, what OpenSees returned, and how many steps were left when it was cut."""
        work = WORK if self.tested < 2 and self.model < 10 else 0  # a batch is only looked over
        short, self.deadline = max(work // max(self.size, 1), FEWEST) * (2 if self.stop else 1), math.inf
        cuts = LONG if self.abandons else self.cuts
        if self.stop and self.stop[0] == self.model and not self.abandons:
            cuts, self.patience = frozenset(), math.inf
        effect, allowed = Effect.STILL, short if cuts else math.inf
        while True:
            part = int(min(count, max(allowed - self.spent, 1)))
            code, count, self.spent = self.real.analyze(part, *rest), count - part, self.spent + part
            latest = self.gauge.effect()
            effect = latest if latest.is_test or effect in (Effect.STILL, Effect.STEADY) else effect
            allowed = short if effect in cuts else MOST_STEPS if cuts and effect not in LONG else math.inf
            if effect in (Effect.WEIGHT, Effect.RETURN) and not count:
                self.spent = 0
            if code == 0 and self.spent >= allowed + (not count):
                self.cut, self.patience = True, SILENCE
                self.guard.distrust(lambda: self.finish("stopped"))
                return effect if effect.is_test else Effect.SWAY, code, count
            if code or not count:
                return effect, code, count

    def _pretend(self, count: int = 1, dt: float = 0.0, *_: Any) -> int:
        """Move the clock, or the controlled node, as if the steps had been taken, so that the script's loop ends."""
        if self.abandons:
            raise Cut
        self.pretences += 1
        if self.pretences > MOST_PRETENCES + 1000:
            self.finish("looped")
        if self.gauge.analysis != "Static":
            self.real.setTime(self.real.getTime() + count * dt)
        elif self.gauge.integrator == "DisplacementControl":
            node, dof, size = self.gauge.control
            self.real.setNodeDisp(node, dof, self.real.nodeDisp(node, dof) + count * size, "-commit")
        return 0 if self.pretences <= MOST_PRETENCES else -3

    def _count(self, effect: Effect) -> None:
        """End a survey that can find no better model, or that is lost in a batch of hundreds."""
        if self.counted == effect or effect not in (Effect.SHAKE, Effect.PUSH) or self.stop or self.abandons:
            return
        commands, self.counted = [step.command for step in self.steps], effect
        structure = has_mass(commands) and not is_oscillator(commands)
        if effect is Effect.SHAKE and self.models == 1 and structure and can_yield(commands):
            self.deadline = self.last_call = min(self.last_call, time.monotonic() + GRACE)
        self.tested += 1 if structure else 0.02
        if self.tested > MOST_MODELS + self.models:
            self.finish("looped")

    def _keep(self, name: str, tag: int) -> None:
        """OpenSees's database cannot hold every element, so a saved state is built again from its commands."""
        if name == "save":
            self.saved[tag] = len(self.steps)
        elif tag in self.saved:
            steps, saved = self.steps[: self.saved[tag]], self.saved
            solver = [s for s in self.steps[self.saved[tag] :] if s.name in ("constraints", "numberer", "system")]
            for step in (Step(("wipe",), ""), *steps, *solver):
                self.call(*step.command)
            self.saved = saved

    def _redirected(self, plain: Command) -> list[Any]:
        """The arguments, with any file that OpenSees would write moved into the mirror."""
        writes = plain[0] in ("recorder", "modalProperties") or plain[0].startswith("print")
        return [
            self.guard.own(word) if writes and flag in OUTPUTS and isinstance(word, str) and word not in OUTPUTS else word
            for flag, word in pairwise(plain)
        ]  # fmt: skip


def _inlined(series: Command) -> Command:
    """A time series with the numbers of its files in place of their names, so that the model needs no file.

    OpenSees only warns of a missing record, and the model is still good; so that becomes a pulse of next to nothing.
    """
    words = list(series)
    for flag, inline, absent in (("-filePath", "-values", "0 1e-30 0"), ("-fileTime", "-time", "0 1 2")):
        if flag in words:
            file = Path(words[(at := words.index(flag)) + 1])
            text = file.read_text(errors="replace") if file.is_file() else absent
            numbers = takewhile(NUMBER.fullmatch, text.split())
            words[at : at + 2] = inline, *(list(map(float, numbers)) or map(float, absent.split()))
    return tuple(words)
