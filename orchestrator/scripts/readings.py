"""The states from which a script might shake a model, and which of them is most likely meant."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise, takewhile
from typing import NamedTuple

from models.commands import Command
from models.damping import is_damping

from ..post.wording import counted
from .loads import Loads
from .trace import (
    BRIEF_STEPS,
    END,
    MODAL_DAMPING,
    Effect,
    Mark,
    Step,
    can_yield,
    count_elements,
    has_mass,
    is_oscillator,
)

# Commands that handle loads, time or motion, and leave the structure as it is.
STATE = ("loadConst", "setTime", "reset", "timeSeries", "setNodeDisp", "setNodeVel", "setNodeAccel")
REWINDS = [("setTime", 0), ("loadConst", "-time", 0)]
DOING = {Effect.SHAKE: "it is shaken", Effect.PUSH: "it is pushed"}


class Rank(NamedTuple):
    """How likely a reading is to be the one that the user means. Earlier fields count for more."""

    is_structure: bool  # and not a specimen of one element with no mass
    is_shaken: bool
    has_mass: bool
    is_no_oscillator: bool
    can_yield: bool
    is_pushed: bool

    def rivals(self, other: "Rank") -> bool:
        """Whether the user might well mean either."""
        return self[:4] == other[:4]

    @property
    def is_highest(self) -> bool:
        """Whether no reading could be likelier."""
        return all(self[:-1])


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
    damaged: bool = False  # it has been shaken already, and not reset

    @cached_property
    def commands(self) -> list[Command]:
        return [step.command for step in (*self.took, *self.tail)]

    @property
    def pushed(self) -> bool:
        return any(step.effect is Effect.PUSH for step in (*self.took, *self.rest))

    @cached_property
    def rank(self) -> Rank:
        shaking = [step for step in self.rest if step.effect is Effect.SHAKE]
        return Rank(
            is_structure=has_mass(self.commands) or count_elements(self.commands) > 1,
            is_shaken=self.shaken and _length(shaking) > BRIEF_STEPS,
            has_mass=has_mass(self.commands),
            is_no_oscillator=not is_oscillator(self.commands),
            can_yield=can_yield(self.commands),
            is_pushed=self.pushed,
        )

    @cached_property
    def essence(self) -> dict[Command, str]:
        """The commands that stay the same when a script builds the model again for another record, with their lines."""
        essence = {}
        for step, pattern in zip((*self.took, *self.tail), Loads(self.commands).owners, strict=True):
            if step.defines and not _steers(step) and (pattern is None or pattern.held):
                # Eigen solvers do not repeat their last digits, and damping is made from those.
                rounded = tuple(f"{word:.5g}" if isinstance(word, float) else word for word in step.command)
                essence[rounded] = step.where
        return essence

    def same_structure(self, other: "Reading") -> bool:
        """Whether they are alike, but for their damping."""
        ours = [command for command in self.essence if not is_damping(command)]
        theirs = [command for command in other.essence if not is_damping(command)]
        return ours == theirs

    def first_change(self, again: "Reading") -> str:
        """The first line that defines something else when the script is run `again`, beyond rounding; or nothing."""
        gone = [command for command in self.essence if command not in again.essence]
        for command, where in again.essence.items():
            if command not in self.essence and not any(_is_near(command, other) for other in gone):
                return where
        return ""

    @cached_property
    def direction(self) -> str:
        """The axes along which the script goes on to shake it, such as "xy"."""
        steps = [*self.took, *takewhile(lambda step: step.effect is not Effect.SHAKE, self.rest)]
        loads = Loads(step.command for step in steps)
        dofs = {dof for pattern in loads.live if pattern.shakes for dof in pattern.shaken_dofs}
        return (
            "".join(axis for dof, axis in enumerate("xyz"[: loads.ndm], 1) if dof in dofs) if self.shaken else ""
        )

    def against(self, other: "Reading") -> str:
        """Its description, with the first line at which it differs from the `other`."""
        lines = [where for command, where in self.essence.items() if command not in other.essence]
        return f"{self}, which differs at {lines[0]}" if lines else str(self)

    def __str__(self) -> str:
        if self.damaged:
            moment = f"damaged by its first shaking, before it is shaken again at {self.rest[0].where}"
        elif self.rest:
            moment = f"before {DOING.get(self.rest[0].effect, 'it is loaded')} at {self.rest[0].where}"
        else:
            acts = [step for step in self.took if step.defines or step.mark]
            moment = f"after {acts[-1].where}"
        return f"the model of {counted(count_elements(self.commands), 'element')} as it stands {moment}"


def readings(steps: Sequence[Step]) -> list[Reading]:
    """The distinct readings of a script's `steps`, with the likeliest first.

    Among equals that is the first that the script shakes or pushes, or else the last that it builds.
    """

    def likelihood(reading: Reading) -> tuple[Rank, int]:
        tested = reading.rank.is_shaken or reading.pushed
        return reading.rank, 0 if tested else reading.mark.model

    found = [reading for number, model in enumerate(models(steps)) for reading in _readings(number, model)]
    distinct: dict[object, Reading] = {}
    for reading in sorted(found, key=likelihood, reverse=True):
        distinct.setdefault((*reading.essence, reading.displaced, reading.damaged), reading)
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
    """The readings of one model: before each earthquake that shakes it, or else at its end."""
    if not count_elements(step.command for step in steps):
        return
    tests: list[int] = []  # the indices of the analyses since the model was last at rest
    ever_shaken = False
    shaken_since_reset = False
    is_new_event = False  # whether it has had a new pattern, or its clock put back, since it was shaken
    trial_runs = _trial_shakes(steps)
    for index, step in enumerate(steps):
        if step.name == "reset":
            tests = []
            shaken_since_reset = False
        elif shaken_since_reset:
            is_new_event |= step.name == "pattern" or step.command in REWINDS
            if step.effect is Effect.SHAKE and is_new_event and step.mark:
                yield Reading(step.mark, steps[:index], steps[index:], shaken=True, displaced=True, damaged=True)
                is_new_event = False
        elif step.effect is Effect.SHAKE and index not in trial_runs:
            yield from _readings_at(step.mark, steps, index, tests)
            ever_shaken = shaken_since_reset = True
            is_new_event = False
        elif step.effect.is_test:
            tests.append(index)
        elif step.effect in (Effect.WEIGHT, Effect.RETURN) or _holds_trials(step, [steps[test] for test in tests]):
            tests = []
    if not ever_shaken:
        yield from _readings_at(Mark(number, END, 0), steps, len(steps), tests)


def _holds_trials(step: Step, tests: list[Step]) -> bool:
    """Whether `step` holds the loads of `tests` that were only trials, which makes them part of the model."""
    return step.name == "loadConst" and all(test.effect is Effect.TRIAL for test in tests)


def _readings_at(mark: Mark | None, steps: list[Step], end: int, tests: list[int]) -> list[Reading]:
    """The readings of the state before step `end`, likeliest first. `tests` index the analyses that moved it from rest."""
    assert mark
    shaken = end < len(steps)
    if not tests:
        return [Reading(mark, steps[:end], steps[end:], shaken=shaken)]
    first = steps[tests[0]]
    assert first.mark
    loads = Loads(step.command for step in steps[:end])
    left_out = (
        f"The analysis from {first.where} on is left out, although the script does not undo it before shaking."
    )
    without_tests = Reading(
        first.mark,
        took=steps[: tests[0]],
        rest=steps[tests[0] :],
        tail=_tail(steps[:end], loads, tests),
        shaken=shaken,
        doubt=left_out if shaken else "",
    )
    if not _state_lasts(steps[:end], loads, tests[-1]):
        return [without_tests]
    kept = f"It has been loaded sideways, from {first.where} on, and the script shakes it in that state."
    with_tests = Reading(
        mark, steps[:end], steps[end:], shaken=shaken, displaced=True, doubt=kept if shaken else ""
    )
    return [with_tests, without_tests] if shaken else [without_tests, with_tests]


def _state_lasts(steps: list[Step], loads: Loads, last_test: int) -> bool:
    """Whether the state in which a test left the model lasts: it is static, and the loads that made it stay."""
    since = zip(steps[last_test:], loads.owners[last_test:], strict=True)
    released = any(step.name == "remove" and pattern for step, pattern in since)
    growing = any(pattern.applied and pattern.kind != "Constant" for pattern in loads.live)
    static = steps[last_test].name == "analyze" and steps[last_test].effect is not Effect.SHAKE
    return static and not released and not growing


def _trial_shakes(steps: list[Step]) -> set[int]:
    """The indices of the brief shakings that come before a long one, and so only check that the model runs."""
    shakes = [index for index, step in enumerate(steps) if step.effect is Effect.SHAKE]
    brief: set[int] = set()
    for _, group in groupby(shakes, key=lambda index: (steps[index].mark or ())[:2]):  # by model and stage
        stage = list(group)
        if _length([steps[index] for index in stage]) > BRIEF_STEPS:
            return brief
        brief.update(stage)
    return set()


def _tail(steps: list[Step], loads: Loads, tests: list[int]) -> list[Step]:
    """What is defined after the first of the `tests`, other than in the course of one, as when a member fails."""
    gravity = [pattern for pattern in loads.patterns.values() if pattern.kind == "Constant" and pattern.down(None)]
    gravity_series = [series.command for pattern in gravity for series in pattern.series]
    tail = []
    for start, end in pairwise([*tests, len(steps)]):
        same_test_goes_on = end < len(steps) and not any(step.name == "pattern" for step in steps[start:end])
        if same_test_goes_on:
            continue
        for step, pattern in zip(steps[start:end], loads.owners[start:end], strict=True):
            builds = step.defines and not pattern and not _steers(step)
            if builds or pattern in gravity or step.command in gravity_series:
                tail.append(step)
    # Modal damping takes its number of modes from the last eigen analysis.
    if any(step.name in MODAL_DAMPING for step in tail):
        eigens = [step for step in steps if step.name == "eigen"]
        return [*eigens[-1:], *tail]
    return tail


def _is_near(one: Command, other: Command) -> bool:
    """Whether two commands of an essence, whose numbers are rounded text, differ only in their last digits."""
    try:
        return all(
            a == b or math.isclose(float(a), float(b), rel_tol=1e-3) for a, b in zip(one, other, strict=True)
        )
    except ValueError:
        return False


def _steers(step: Step) -> bool:
    """Whether it handles loads or time, and not the structure."""
    removes_load = step.name == "remove" and step.command[1] in ("loadPattern", "pattern", "timeSeries")
    return step.name in STATE or removes_load


def _length(analyses: list[Step]) -> int:
    """The steps that `analyses` take, where one that was cut counts as long."""
    return sum(step.command[1] + (BRIEF_STEPS if step.cut else 0) for step in analyses)
