"""The states from which a script might shake a model, and which of them is most likely meant."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise

from models.commands import Command
from models.damping import is_damping

from .loads import Loads
from .trace import BRIEF, END, MODAL, Effect, Mark, Step, can_yield, elements, has_mass, is_oscillator

STATE = ("loadConst", "setTime", "reset", "timeSeries", "setNodeDisp", "setNodeVel", "setNodeAccel")


@dataclass(frozen=True, eq=False)
class Reading:
    """One model's steps up to `mark`, which it `took`, and what it goes on to do: the `rest`.

    Where a test is left out, the definitions that follow it are the `tail`.
    """

    mark: Mark
    took: Sequence[Step]
    rest: Sequence[Step]
    tail: Sequence[Step] = ()
    shaken: bool = False
    displaced: bool = False  # it stands under the sideways loads of a test
    doubt: str = ""  # about a test that the script does not undo before shaking

    @cached_property
    def commands(self) -> list[Command]:
        return [step.command for step in (*self.took, *self.tail)]

    @property
    def pushed(self) -> bool:
        return any(step.effect is Effect.PUSH for step in (*self.took, *self.rest))

    @cached_property
    def rank(self) -> tuple[bool, ...]:
        """A structure before a specimen; then one that is shaken, has mass, is no oscillator, can yield, or is pushed."""
        commands, mass = self.commands, has_mass(self.commands)
        shaken = self.shaken and _length([step for step in self.rest if step.effect is Effect.SHAKE]) > BRIEF
        structure = mass or elements(commands) > 1
        return structure, shaken, mass, not is_oscillator(commands), can_yield(commands), self.pushed

    @cached_property
    def essence(self) -> dict[Command, str]:
        """What stays the same when a script builds the same model again for another record, with its lines."""
        steps, owners = (*self.took, *self.tail), Loads(self.commands).owners
        kept = (s for s, p in zip(steps, owners, strict=True) if s.defines and (p is None or p.held))
        # Eigen solvers do not repeat their last digits, and damping is made from those.
        return {
            tuple(f"{word:.5g}" if isinstance(word, float) else word for word in step.command): step.where
            for step in kept
            if not _steers(step)
        }

    def same_structure(self, other: "Reading") -> bool:
        """Whether they are alike, but for their damping."""
        ours, theirs = ([c for c in reading.essence if not is_damping(c)] for reading in (self, other))
        return ours == theirs

    def against(self, other: "Reading") -> str:
        """Its description, with the first line at which it differs from the `other`."""
        lines = [where for command, where in self.essence.items() if command not in other.essence]
        return f"{self}, which differs at {lines[0]}" if lines else str(self)

    def __str__(self) -> str:
        if self.rest:
            doing = {Effect.SHAKE: "it is shaken", Effect.PUSH: "it is pushed"}.get(
                self.rest[0].effect, "it is loaded"
            )
            moment = f"before {doing} at {self.rest[0].where}"
        else:
            moment = f"after {[step for step in self.took if step.defines or step.mark][-1].where}"
        count = elements(self.commands)
        return f"the model of {count} element{'s' * (count > 1)} as it stands {moment}"


def readings(steps: Sequence[Step]) -> list[Reading]:
    """The distinct readings, with the likeliest first.

    Among equals that is the first that the script shakes or pushes, or else the last that it builds.
    """
    found = [reading for number, model in enumerate(models(steps)) for reading in _readings(number, model)]
    ranked = sorted(found, key=lambda r: (r.rank, 0 if r.rank[1] or r.pushed else r.mark[0]), reverse=True)
    distinct: dict[object, Reading] = {}
    for reading in ranked:
        distinct.setdefault((*reading.essence, reading.displaced), reading)
    return list(distinct.values())


def models(steps: Sequence[Step]) -> list[list[Step]]:
    """The steps between one `wipe` and the next. Models from before a named function was called have none."""
    parts: list[list[Step]] = [[]]
    for step in steps:
        if step.name == "wipe":
            parts.append([])
        elif step.name == "afresh":
            parts = [*([] for _ in parts[1:]), parts[-1]]
        else:
            parts[-1].append(step)
    return parts


def _readings(number: int, steps: list[Step]) -> Iterator[Reading]:
    if not elements(step.command for step in steps):
        return
    tests: list[int] = []  # the analyses since the model was last at rest
    shaken = spent = False
    brief = _brief_shakes(steps)
    for index, step in enumerate(steps):
        if step.name == "reset":
            tests, spent = [], False
        elif spent:
            continue
        elif step.effect is Effect.SHAKE and index not in brief:
            yield from _at(step.mark, steps, index, tests)
            shaken = spent = True
        elif step.effect.is_test:
            tests.append(index)
        elif step.effect in (Effect.WEIGHT, Effect.RETURN) or (
            step.name == "loadConst" and all(steps[k].effect is Effect.TRIAL for k in tests)
        ):
            tests = []
    if not shaken:
        yield from _at((number, END, 0), steps, len(steps), tests)


def _at(mark: Mark | None, steps: list[Step], end: int, tests: list[int]) -> Iterator[Reading]:
    """The readings of the state at `end`, which `tests` have moved the model away from rest to reach."""
    assert mark
    shaken = end < len(steps)
    if not tests:
        yield Reading(mark, steps[:end], steps[end:], shaken=shaken)
        return
    first, last = steps[tests[0]], tests[-1]
    loads = Loads(step.command for step in steps[:end])
    after = list(zip(steps[last:end], loads.owners[last:], strict=True))
    tail = _tail(steps[:end], loads, tests)
    # The state lasts if the loads that made it stay as they are.
    released = any(step.name == "remove" and pattern for step, pattern in after)
    growing = any(pattern.applied and pattern.kind != "Constant" for pattern in loads.live)
    firm = (
        not released and not growing and steps[last].name == "analyze" and steps[last].effect is not Effect.SHAKE
    )

    assert first.mark
    kept = f"It has been loaded sideways, from {first.where} on, and the script shakes it in that state."
    left = f"The analysis from {first.where} on is left out, although the script does not undo it before shaking."
    without = Reading(first.mark, steps[: tests[0]], steps[tests[0] :], tail, shaken, False, left * shaken)
    within = Reading(mark, steps[:end], steps[end:], (), shaken, True, kept * shaken)
    yield from ([within, without] if shaken else [without, within]) if firm else [without]


def _brief_shakes(steps: list[Step]) -> set[int]:
    stages = groupby(
        (k for k, s in enumerate(steps) if s.effect is Effect.SHAKE), lambda k: (steps[k].mark or ())[:2]
    )
    runs = [list(indices) for _, indices in stages]
    lengths = [_length([steps[k] for k in run]) for run in runs]
    lasting = [k for k, length in enumerate(lengths) if length > BRIEF]
    return {index for run in runs[: lasting[0] if lasting else 0] for index in run}


def _tail(steps: list[Step], loads: Loads, tests: list[int]) -> list[Step]:
    """What is defined after the first of the `tests`, other than in the course of one, as when a member fails."""
    steady = [p for p in loads.patterns.values() if p.kind == "Constant" and p.down(None)]
    series = [one.command for pattern in steady for one in pattern.series]
    tail = []
    for start, end in pairwise([*tests, len(steps)]):
        if end == len(steps) or any(step.name == "pattern" for step in steps[start:end]):
            for step, pattern in zip(steps[start:end], loads.owners[start:end], strict=True):
                if (
                    pattern in steady
                    or step.command in series
                    or (step.defines and not pattern and not _steers(step))
                ):
                    tail.append(step)
    if any(step.name in MODAL for step in tail):  # it takes its number of modes from there
        return [*[step for step in steps if step.name == "eigen"][-1:], *tail]
    return tail


def _steers(step: Step) -> bool:
    """Whether it handles loads or time, and not the structure."""
    return step.name in STATE or (
        step.name == "remove" and step.command[1] in ("loadPattern", "pattern", "timeSeries")
    )


def _length(analyses: list[Step]) -> int:
    return sum(step.command[1] + BRIEF * step.cut for step in analyses)
