"""The commands that bring a new domain to the state of a script's own."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from models import Damping
from models.commands import GRAVITY, Command
from models.damping import is_damping

from .loads import LoadPattern, Loads
from .trace import MODAL_DAMPING, SOLVER, Effect, Step, is_output

TAGS = 2**29 + 2**28  # of the series that are added, clear of the script's own


@dataclass(eq=False)
class Replay:
    """A model's `steps` so far, and the `tail` of definitions that the script makes later.

    `factor` gives a pattern's load factor in the script's domain, and `up` is the vertical axis if it is known.
    `next` is the effect of the analysis that the script goes on to.

    Attributes:
        gravity: the load factor of each pattern that stands, by its tag.
        left: the other patterns that the next analysis would change.
        unanalysed: those of them that are gravity after all.
        driven: the nodes and degrees of freedom, from 1, that the script shakes by prescribed motion.
    """

    steps: Sequence[Step]
    tail: Sequence[Step]
    factor: Callable[[int], float]
    up: int | None
    next: Effect

    def __post_init__(self) -> None:
        self.loads = Loads(step.command for step in (*self.steps, *self.tail))
        standing = [
            pattern
            for pattern in self.loads.patterns.values()
            if pattern.applied and (pattern.held or not pattern.shakes) and not pattern.is_empty
        ]
        self.gravity = {pattern.tag: self.factor(pattern.tag) for pattern in standing if self.factor(pattern.tag)}
        self.left = [pattern for pattern in self.loads.live if pattern.tag not in self.gravity]
        self.unanalysed = self._unanalysed_gravity()
        self.up = self.up or next((pattern.down(None) for pattern in self.unanalysed), None)
        self.driven = sorted({place for pattern in self.left if pattern.shakes for place in pattern.imposed})

    def _unanalysed_gravity(self) -> list[LoadPattern]:
        """The patterns that press down, and that the script would apply only together with its test."""
        steady = [pattern for pattern in self.left if not pattern.shakes and not pattern.alternates]
        if self.next in (Effect.PUSH, Effect.TRIAL):  # a load that grows in such an analysis is the test itself
            steady = [pattern for pattern in steady if pattern.kind == "Constant"]
        down = [pattern for pattern in steady if pattern.down(self.up)]
        is_the_test = self.next is Effect.SWAY and down == self.left
        return [] if is_the_test else down

    def commands(self, whole: bool) -> list[Command]:
        """The script's own commands, in its order. Unless `whole`, without eigen analyses and the tests that it undoes."""
        steps = self.steps
        owners = self.loads.owners
        analyses = [index for index, step in enumerate(steps) if step.mark and step.effect is not Effect.STILL]
        last_analysis = max(analyses, default=-1)
        last_reset = max((index for index, step in enumerate(steps) if step.name == "reset"), default=0)
        # Modal damping is given anew to THA, so it is needed here only by gravity that is applied in time.
        last_transient = max((index for index in analyses if len(steps[index].command) > 2), default=0)
        last_modal = max(
            (index for index in range(last_transient) if steps[index].name in MODAL_DAMPING), default=-1
        )
        applied = {pattern for pattern in owners if pattern and pattern.applied}
        series_tags = {series.command[2] for pattern in applied for series in pattern.series}

        def needed(index: int, step: Step, pattern: LoadPattern | None) -> bool:
            if pattern:
                return pattern.applied
            if step.name == "timeSeries" or step.command[:2] == ("remove", "timeSeries"):
                return step.command[2] in series_tags
            if step.name in MODAL_DAMPING or step.name == "eigen":
                return index <= last_modal or (whole and step.name == "eigen" and index < last_analysis)
            if step.mark:
                undone = step.effect.is_test and index <= last_reset
                return index <= last_analysis and (whole or not undone)
            if step.name in SOLVER:
                return index < last_analysis
            return not is_output(step.command)

        return [step.command for index, step in enumerate(steps) if needed(index, step, owners[index])]

    def removals(self, present: Sequence[int]) -> list[Command]:
        """The commands that remove the patterns that are `left`, from a domain that has those `present`."""
        return [("remove", "loadPattern", pattern.tag) for pattern in self.left if pattern.tag in present]

    def ending(self, stops: Sequence[Command]) -> list[Command]:
        """What readies the state for a study: the `stops` hold whatever was moving, and the loads are held."""
        later = zip(self.tail, self.loads.owners[len(self.steps) :], strict=True)
        commands = [
            step.command
            for step, pattern in later
            if not pattern and step.name not in (*MODAL_DAMPING, "eigen", "timeSeries")
        ]
        commands += [*stops, ("wipeAnalysis",), ("loadConst", "-time", 0.0)]
        for pattern in self.unanalysed:
            commands += self._in_full(pattern)
        weighed = any(step.effect in (Effect.WEIGHT, Effect.STEADY) for step in self.steps)
        if self.gravity or self.unanalysed or weighed:
            commands.append(GRAVITY)
        return commands

    @property
    def damping(self) -> Damping | None:
        """The script's own damping. All but modal damping stands among the model's commands."""
        modes, given = 1, False
        modal: tuple[Command, ...] = ()
        for name, *arguments in (step.command for step in (*self.steps, *self.tail)):
            given |= is_damping((name, *arguments))
            if name == "eigen":
                modes = arguments[-1]
            elif name in MODAL_DAMPING:
                ratios = arguments * modes if len(arguments) == 1 else arguments[:modes]
                modal = (("modalDamping", *ratios),)
        return Damping("script", commands=modal) if given else None

    def _in_full(self, pattern: LoadPattern) -> Iterator[Command]:
        """The commands that define a pattern again, to reach its full load at a time of 1."""
        series = TAGS + pattern.tag % 2**27
        yield "timeSeries", "Linear", series, "-factor", pattern.factor
        if pattern.definition[1] == "Plain":
            yield "pattern", "Plain", pattern.tag, series
        else:
            yield *pattern.definition[:4], "-accel", series
        yield from pattern.loads
