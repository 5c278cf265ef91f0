"""The commands that bring a new domain to the state of a script's own."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from models import Damping
from models.commands import GRAVITY, Command
from models.damping import is_damping

from .loads import LoadPattern, Loads
from .trace import MODAL, SOLVER, Effect, Step, is_output

TAGS = 2**29 + 2**28  # of the series that are added, clear of the script's own


@dataclass(eq=False)
class Replay:
    """A model's `steps` so far, and the `tail` of definitions that the script makes later.

    `factor` gives a pattern's load factor in the script's domain, and `up` is the vertical axis if it is known.
    `next` is the effect of the analysis that the script goes on to.
    """

    steps: Sequence[Step]
    tail: Sequence[Step]
    factor: Callable[[int], float]
    up: int | None
    next: Effect

    def __post_init__(self) -> None:
        self.loads = Loads(step.command for step in (*self.steps, *self.tail))
        patterns = self.loads.patterns.values()
        self.gravity = {
            p.tag: factor
            for p in patterns
            if p.applied and (p.held or not p.shakes) and not p.is_empty and (factor := self.factor(p.tag))
        }
        self.left = [p for p in self.loads.live if p.tag not in self.gravity]
        # A load that grows under the control of a displacement, or in time, is the test itself. So is one that sways.
        tested = self.next in (Effect.PUSH, Effect.TRIAL)
        steady = [p for p in self.left if not (p.shakes or p.alternates) and (p.kind == "Constant" or not tested)]
        down = [p for p in steady if p.down(self.up)]
        self.unanalysed = [] if self.next is Effect.SWAY and down == self.left else down
        self.up = self.up or next((p.down(None) for p in self.unanalysed), None)
        self.driven = sorted({place for p in self.left if p.shakes for place in p.imposed})

    def commands(self, whole: bool) -> list[Command]:
        """The script's own, in its order. Unless `whole`, without the eigen analyses and the tests that it undoes."""
        steps, owners = self.steps, self.loads.owners
        ran = [k for k, step in enumerate(steps) if step.mark and step.effect is not Effect.STILL]
        undone = max((k for k, step in enumerate(steps) if step.name == "reset"), default=0)
        last = max(ran, default=-1)
        # Modal damping is given anew to THA, so it is needed here only by gravity that is applied in time.
        timed = max((k for k in ran if len(steps[k].command) > 2), default=0)
        modal = [k for k, step in enumerate(steps[:timed]) if step.name in MODAL]
        series = {
            one.command[2] for pattern in set(owners) if pattern and pattern.applied for one in pattern.series
        }

        def needed(k: int, step: Step, pattern: LoadPattern | None) -> bool:
            if pattern:
                return pattern.applied
            if step.name == "timeSeries" or step.command[:2] == ("remove", "timeSeries"):
                return step.command[2] in series
            if step.name in MODAL or step.name == "eigen":
                return k <= max(modal, default=-1) or (whole and step.name == "eigen" and k < last)
            if step.mark:
                return k <= last and (whole or k > undone or not step.effect.is_test)
            return k < last if step.name in SOLVER else not is_output(step.command)

        return [step.command for k, step in enumerate(steps) if needed(k, step, owners[k])]

    def removals(self, present: Sequence[int]) -> list[Command]:
        """Of the patterns that are left, from a domain that has those `present`."""
        return [("remove", "loadPattern", pattern.tag) for pattern in self.left if pattern.tag in present]

    def ending(self, stops: Sequence[Command]) -> list[Command]:
        """What readies the state for a study: the `stops` hold whatever was moving, and the loads are held."""
        later = zip(self.tail, self.loads.owners[len(self.steps) :], strict=True)
        commands = [
            s.command for s, pattern in later if not pattern and s.name not in (*MODAL, "eigen", "timeSeries")
        ]
        commands += [*stops, ("wipeAnalysis",), ("loadConst", "-time", 0.0)]
        for pattern in self.unanalysed:
            commands += self._in_full(pattern)
        loaded = (
            self.gravity or self.unanalysed or any(s.effect in (Effect.WEIGHT, Effect.STEADY) for s in self.steps)
        )
        return commands + [GRAVITY] * bool(loaded)

    @property
    def damping(self) -> Damping | None:
        """The script's own. All but modal damping stands among the model's commands."""
        modes, given = 1, False
        modal: tuple[Command, ...] = ()
        for name, *arguments in (step.command for step in (*self.steps, *self.tail)):
            given |= is_damping((name, *arguments))
            if name == "eigen":
                modes = arguments[-1]
            elif name in MODAL:
                modal = (("modalDamping", *(arguments * modes if len(arguments) == 1 else arguments[:modes])),)
        return Damping("script", commands=modal) if given else None

    def _in_full(self, pattern: LoadPattern) -> Iterator[Command]:
        series = TAGS + pattern.tag % 2**27
        yield "timeSeries", "Linear", series, "-factor", pattern.factor
        if pattern.definition[1] == "Plain":
            yield "pattern", "Plain", pattern.tag, series
        else:
            yield *pattern.definition[:4], "-accel", series
        yield from pattern.loads
